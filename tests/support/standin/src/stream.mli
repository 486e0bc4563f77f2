type 'a t

val nil : 'a t
val single : 'a -> 'a t
val cons : 'a -> 'a t -> 'a t
val from_fun : (unit -> 'a t) -> 'a t
val suspend : is_ready:(unit -> bool) -> (unit -> 'a t) -> 'a t
val of_list : 'a list -> 'a t
val mplus : 'a t -> 'a t -> 'a t
val bind : 'a t -> ('a -> 'b t) -> 'b t
val map : ('a -> 'b) -> 'a t -> 'b t
val msplit : 'a t -> ('a * 'a t) option
val is_empty : 'a t -> bool
val hd : 'a t -> 'a
val tl : 'a t -> 'a t
val fold : ('a -> 'b -> 'a) -> 'a -> 'b t -> 'a
val iter : ('a -> unit) -> 'a t -> unit
val retrieve : ?n:int -> 'a t -> 'a list * 'a t
val take : ?n:int -> 'a t -> 'a list
