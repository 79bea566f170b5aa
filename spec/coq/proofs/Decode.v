(** Reads a certificate: sections 1 to 3 of spec/format.md, with the rules Format and Number.
    Nothing is proved of this, and nothing need be: the checker is sound for any certificate. *)
Require Export Certificate Parser.
Require Compact.

Definition integer (wide : bool) : parser N :=
  read b := byte in
  if (b <=? 250)%N then yield b
  else if (b =? 251)%N then fixed 2
  else if (b =? 252)%N then fixed 4
  else if (b =? 253)%N && wide then fixed 8
  else malformed.

Definition int : parser N := integer false.
Definition list_of {A} (item : parser A) : parser (list A) := read n := integer true in repeated n item.
Definition flag : parser bool := read b := byte in if (b <=? 1)%N then yield (b =? 1)%N else malformed.

Definition as_a {A C} (f : A -> C) (p : parser A) : parser C := read a := p in yield (f a).
Definition one_of {A} (alternatives : list (parser A)) : parser A :=
  let numbered := table_of alternatives in read i := int in get malformed numbered i.

Definition natural : parser Z := as_a (fun bytes => Z.of_N (number_of bytes)) (list_of byte).

Definition fraction : parser Q :=
  read negative := flag in read above := natural in read below := natural in
  if (0 <? above)%Z && (0 <? below)%Z && (Z.gcd above below =? 1)%Z
  then yield ((if negative then - above else above) # Z.to_pos below)
  else fun _ => Rejected "Number".

Definition terms : parser row := list_of (both int fraction).

Definition a_witness : parser witness :=
  one_of [as_a Extremal (list_of (both (list_of int) (list_of terms))); yield Walls].

Definition a_polytope : parser polytope := both (list_of terms) (list_of (list_of (both int terms))).

Section Version.
  Variable version : N.

  Definition since_2 {A} (alternatives : list (parser A)) := if (version =? 1)%N then [] else alternatives.

  Definition a_reduction : parser reduction :=
    one_of ([as_a Partition (list_of int);
             as_a Matrix (list_of (both int (both terms (list_of (both (list_of int) a_witness)))))] ++
            since_2 [as_a Collapse (list_of int);
                     as_a Skip (list_of (both int (both terms (list_of (list_of int)))));
                     as_a Saturate (list_of (both (list_of int) (list_of a_polytope)))]).

  Definition a_node : parser node :=
    one_of ([as_a Observed int;
             as_a Sum terms;
             read A := list_of int in read prefer := list_of int in as_a (Step A prefer) int] ++
            since_2 [read A := list_of int in read value := int in as_a (Await A value) terms]).

  Definition a_conclusion : parser conclusion :=
    one_of [yield Identical;
            read root := terms in as_a (Tableau root) (list_of (both terms (list_of terms)));
            as_a Formula (list_of a_node);
            yield Stable;
            read modular := flag in read p := (if modular then as_a Some int else yield None) in
            read nodes := list_of a_node in as_a (Minimal p nodes) (list_of (both int int))].
End Version.

Definition magic : list N := [137; 68; 66; 73; 83; 73; 77; 13; 10; 26; 10; 0]%N.

(** The digest and the checksum are skipped: the script [check] compares them. *)
Definition a_certificate : parser certificate :=
  read start := repeated 12 byte in read version := fixed 4 in
  if negb (same start magic && among [1; 2; 3]%N version) then malformed else
  read digest := repeated 32 byte in
  if (version =? 3)%N then Compact.a_body else
  read steps := list_of (a_reduction version) in read last := a_conclusion version in
  read checksum := repeated 32 byte in
  if ((if version =? 1 then 8 else 64) <? count steps)%N then malformed else
  yield {| reductions := steps; concluded := last |}.

Definition read_certificate (bytes : list N) : result certificate := entire a_certificate bytes.
