% The commands `answers` and `serve` of ocaml/measure.ml, over the facts of user:query/3.
:- module(measure, []).

main :-
    current_prolog_flag(argv, [Command, Label]),
    % The data is built here, before the clock starts.
    findall(Answer-Goal, user:query(Label, Answer, Goal), Branches),
    call(Command, Branches).

answers(Branches) :-
    forall((member(Answer-Goal, Branches), user:Goal),
           (copy_term_nat(Answer, Plain), numbervars(Plain, 0, _), show(Plain), nl)).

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
    prompt(_, ''),
    repeat,
    read_line_to_string(user_input, Line),
    (   Line == end_of_file
    ->  !
    ;   number_string(Least, Line),
        garbage_collect,
        statistics(cputime, Start),
        batches(Branches, Start, Least, 0, Seconds),
        format("~9e 0~n", [Seconds]),
        flush_output,
        fail
    ).

batches(Branches, Start, Least, Before, Seconds) :-
    Batch is 1 + Before // 2,
    (between(1, Batch, _), search(Branches), fail ; true),
    statistics(cputime, Now),
    Searches is Before + Batch,
    (   Now - Start < Least
    ->  batches(Branches, Start, Least, Searches, Seconds)
    ;   Seconds is (Now - Start) / Searches
    ).

% Each answer is walked once, as on the other systems.
search([Answer-Goal|_]) :- call(user:Goal), term_variables(Answer, _).
search([_|Branches]) :- search(Branches).
