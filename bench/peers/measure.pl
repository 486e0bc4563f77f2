% The commands `answers` and `serve` of ocaml/measure.ml, after the name of a file of facts
% query(Label, Answer, Goal). It is included by swi.pl and gnu.pl.

main :-
    arguments([File, Command, Label]),
    % The data is built here, before the clock starts.
    open(File, read, Stream),
    read(Stream, First),
    branches(First, Stream, Label, Branches),
    call(Command, Branches).

branches(end_of_file, _, _, []).
branches(query(Own, Answer, Goal), Stream, Label, Branches) :-
    (Own == Label -> Branches = [Answer-Goal|Others] ; Branches = Others),
    read(Stream, Next),
    branches(Next, Stream, Label, Others).

answers(Branches) :-
    forall((member(Answer-Goal, Branches), Goal),
           (unconstrained(Answer, Plain), numbervars(Plain, 0, _), show(Plain), nl)).

show('$VAR'(Number)) :- !, format("_~d", [Number]).
show([]) :- !, write('#0').
show(Term) :- integer(Term), !, format("#~d", [Term]).
show(Term) :- atom(Term), !, write(Term).
show(Term) :-
    Term =.. [Name, First|Others],
    (atom_concat(t, Tag, Name) -> true ; Tag = 0),
    format("<~w>(", [Tag]),
    show(First),
    forall(member(Other, Others), (write(' '), show(Other))),
    write(')').

serve(Branches) :-
    repeat,
    (   next_number(Least)
    ->  start_clock(Start),
        batches(Branches, Start, Least, 0, Seconds),
        format("~9e 0~n", [Seconds]),
        flush_output,
        fail
    ;   !
    ).

batches(Branches, Start, Least, Before, Seconds) :-
    Batch is 1 + Before // 2,
    (between(1, Batch, _), search(Branches), fail ; true),
    cpu_seconds(Now),
    Searches is Before + Batch,
    (   Now - Start < Least
    ->  batches(Branches, Start, Least, Searches, Seconds)
    ;   Seconds is (Now - Start) / Searches
    ).

% Each answer is walked once, as on the other systems.
search([Answer-Goal|_]) :- call(Goal), term_variables(Answer, _).
search([_|Branches]) :- search(Branches).
