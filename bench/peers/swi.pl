% What measure.pl needs, on SWI-Prolog.
:- module(measure, []).
:- include(measure).

arguments(Arguments) :- prompt(_, ''), current_prolog_flag(argv, Arguments).
unconstrained(Term, Plain) :- copy_term_nat(Term, Plain).
start_clock(Seconds) :- garbage_collect, cpu_seconds(Seconds).
cpu_seconds(Seconds) :- statistics(cputime, Seconds).
next_number(Number) :- read_line_to_string(user_input, Line), string(Line), number_string(Number, Line).
