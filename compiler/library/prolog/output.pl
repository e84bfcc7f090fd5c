% Output, operators and clocks. A style is the sum of 1 (quoted), 2 (no operators), 4 ('$VAR'(N) as
% a letter) and 8 (a space between arguments).

write(T) :- '$write'(current_output, T, 4).
write(S, T) :- '$write'(S, T, 4).
writeq(T) :- '$write'(current_output, T, 5).
writeq(S, T) :- '$write'(S, T, 5).
print(T) :- '$write'(current_output, T, 5).
print(S, T) :- '$write'(S, T, 5).
write_canonical(T) :- '$write'(current_output, T, 3).
write_canonical(S, T) :- '$write'(S, T, 3).
writeln(T) :- '$write'(current_output, T, 4), '$write'(current_output, '\n', 0).
writeln(S, T) :- '$write'(S, T, 4), '$write'(S, '\n', 0).
write_term(T, Options) :- write_term(current_output, T, Options).
write_term(S, T, Options) :-
    ( is_list(Options) -> '$style'(Options, 0, Style) ; '$type_error'(list, Options) ),
    '$write'(S, T, Style).
'$style'([], Style, Style).
'$style'([Option|Options], Known, Style) :-
    (   '$style_bit'(Option, Bit) -> More is Known \/ Bit
    ;   format(atom(Problem), 'the option `~q` of `write_term` is not supported', [Option]),
        '$unsupported'(Problem)
    ),
    '$style'(Options, More, Style).
'$style_bit'(quoted(true), 1).
'$style_bit'(ignore_ops(true), 2).
'$style_bit'(numbervars(true), 4).
'$style_bit'(spacing(next_argument), 8).
'$style_bit'(Option, 0) :-
    memberchk(Option, [quoted(false), ignore_ops(false), numbervars(false), spacing(standard),
        max_depth(0), portray(_), cycles(_)]).

nl :- '$write'(current_output, '\n', 0).
nl(S) :- '$write'(S, '\n', 0).
tab(N) :- tab(current_output, N).
tab(S, N) :- Count is max(N, 0), '$format'(S, '~*c', [Count, 32]).
put_char(C) :- put_char(current_output, C).
put_char(S, C) :- char_code(C, _), '$write'(S, C, 0).
flush_output(_) :- flush_output.
ttyflush :- flush_output.
current_output(current_output).

format(Template) :- '$format'(current_output, Template, []).
format(Template, Terms) :- '$format'(current_output, Template, Terms).
format(S, Template, Terms) :-
    (   compound(S)
    ->  '$open_capture', '$format'(current_output, Template, Terms), '$close_capture'(A), '$sink'(S, A)
    ;   '$format'(S, Template, Terms)
    ).
with_output_to(Sink, G) :-
    '$open_capture',
    ( call(G) -> '$close_capture'(A), '$sink'(Sink, A) ; '$close_capture'(_), fail ).
'$sink'(Sink, A) :-
    (   var(Sink) -> '$type_error'(callable, Sink)
    ;   ( Sink = atom(X) ; Sink = string(X) ) -> X = A
    ;   Sink = codes(X) -> atom_codes(A, X)
    ;   Sink = chars(X) -> atom_chars(A, X)
    ;   '$domain_error'(output_sink, Sink)
    ).
print_message(Kind, Message) :-
    (   Kind == silent -> true
    ;   nonvar(Message), Message = format(Template, Terms)
    ->  '$format'(user_error, Template, Terms), '$format'(user_error, '~N', [])
    ;   '$format'(user_error, '~N~w: ~q~n', [Kind, Message])
    ).

op(Priority, Fixity, Names) :-
    ( is_list(Names) -> \+ ( member(Name, Names), \+ '$op'(Priority, Fixity, Name) ) ; '$op'(Priority, Fixity, Names) ).
current_op(Priority, Fixity, Name) :- '$operators'(All), member(op(Priority, Fixity, Name), All).

current_prolog_flag(Flag, Value) :-
    member(Flag - Value, [bounded - false, dialect - swi, double_quotes - atom, occurs_check - true,
        unknown - error]).
garbage_collect.

statistics(Key, Value) :-
    '$clock'(Time, Steps),
    (   var(Key) -> '$type_error'(atom, Key)
    ;   Key == inferences -> Value = Steps
    ;   ( Key == runtime ; Key == walltime ) -> '$since_last'(Key, Time, Value)
    ;   Key == real_time -> Seconds is Time // 1000, '$since_last'(Key, Seconds, Value)
    ;   '$unsupported'('`statistics/2` knows only runtime, walltime, real_time and inferences')
    ).
statistics :- '$clock'(Time, Steps), '$report'(0, 0, Time, Steps).
'$since_last'(Key, Now, [Now, Since]) :- atom_concat('$clock ', Key, Flag), flag(Flag, Last, Now), Since is Now - Last.
time(G) :- '$clock'(Start, Before), ( call(G) *-> '$report'(Start, Before) ; '$report'(Start, Before), fail ).
'$report'(Start, Before) :- '$clock'(End, After), '$report'(Start, Before, End, After).
'$report'(Start, Before, End, After) :-
    '$format'(user_error, '~N% ~D inferences in ~3d seconds~n', [After - Before, End - Start]).
