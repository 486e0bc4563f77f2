% What measure.pl needs, on GNU Prolog. Its own clock counts whole milliseconds.
:- foreign(cpu_seconds(-float)).
:- include(measure).
:- initialization((catch(main, Error, (write(user_error, Error), fail)) -> halt ; halt(1))).

arguments(Arguments) :- argument_list(Arguments).
unconstrained(Term, Term).
start_clock(Seconds) :- cpu_seconds(Seconds).
next_number(Number) :- read_token(Number), number(Number).
