include Logic
include Core
module Env = Env
module Runconf = Runconf
module Stream = Stream
module Std = Std
