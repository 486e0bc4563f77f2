include Logic
include Core
module Env = Env
module Stream = Stream
module Std = Std
