(** Reads the body of a certificate of format 3: section 6 of spec/format.md, with the rules Format
    and Number. As in Decode.v, the checker is sound for whatever comes out. *)
Require Import Certificate Parser BoundsData.

(** * Columns *)

Fixpoint varint_within (bytes : nat) : parser N :=
  match bytes with
  | O => malformed
  | S bytes => read b := byte in
      if (b <? 128)%N then yield b else read high := varint_within bytes in yield (b - 128 + 128 * high)%N
  end.
Definition varint : parser N := varint_within 5.
Definition section : parser (list N) := read n := varint in repeated n byte.

Definition words : N := 4294967296.
Definition wrap (n : N) : N := if (n <? words)%N then n else (n - words)%N.
Definition is_even (n : N) : bool := (2 * (n / 2) =? n)%N.

(** The differences of a column, given those so far, the last one first. *)
Fixpoint differences (fuel : list N) (found input : list N) : result (list N) :=
  match input, fuel with
  | [], _ => Ok found
  | _, [] => Rejected "Format"
  | _, _ :: fuel =>
      r <- varint input ;;
      let k := (fst r / 2)%N in
      if is_even (fst r) then
        require "Format" (k <? words)%N ;;
        differences fuel ((if is_even k then k / 2 else words - (k + 1) / 2)%N :: found) (snd r)
      else
        r <- byte (snd r) ;;
        require "Format" ((k <? 64) && (1 <=? fst r) && (fst r <=? 16))%N ;;
        let back := N.to_nat k in
        differences fuel (N.iter (fst r) (fun found => nth back found 0%N :: found) found) (snd r)
  end.

Definition expand (tokens : list N) : result (list N) :=
  found <- differences tokens [] tokens ;;
  Ok (rev' (fold_left (fun sums d => wrap (hd 0 sums + d)%N :: sums) (rev' found) [])).

(** * Readers of columns *)

Record store := {
  columns : table (list N);
  written : list N;                  (* the bytes of the fractions that are left *)
  short : table (option (result Q)); (* the short fractions so far, from 1 *)
  shorts : N
}.

Definition reader (A : Type) := store -> result (A * store).
Definition give {A} (a : A) : reader A := fun st => Ok (a, st).
Definition lift {A} (r : result A) : reader A := fun st => a <- r ;; Ok (a, st).
Definition follow {A C} (first : reader A) (second : A -> reader C) : reader C :=
  fun st => r <- first st ;; second (fst r) (snd r).
Local Notation "'take' x := a 'in' b" := (follow a (fun x => b)) (at level 200, x name, b at level 200).

Definition from (column : N) : reader N := fun st =>
  match get [] (columns st) column with
  | [] => Rejected "Format"
  | n :: rest => Ok (n, {| columns := put column rest (columns st); written := written st; short := short st; shorts := shorts st |})
  end.

Definition int := from 0.
Definition block := from 1.
Definition state := from 2.
Definition label := from 3.
Definition flag : reader bool := take b := int in lift (require "Format" (b <=? 1)%N ;; Ok (b =? 1)%N).
Definition pair_of {A C} (a : reader A) (c : reader C) : reader (A * C) := take x := a in take y := c in give (x, y).
Definition as_a {A C} (f : A -> C) (p : reader A) : reader C := take a := p in give (f a).
Definition one_of {A} (alternatives : list (reader A)) : reader A :=
  let numbered := table_of alternatives in take i := int in get (lift (Rejected "Format")) numbered i.

(** Rule Number, but with 0 allowed as 0/1. *)
Definition quotient (negative : bool) (above below : list N) : result Q :=
  let above := Z.of_N (number_of above) in
  let below := Z.of_N (number_of below) in
  require "Number" ((0 <? below)%Z && (Z.gcd above below =? 1)%Z && negb (negative && (above =? 0)%Z)) ;;
  Ok ((if negative then - above else above) # Z.to_pos below).

Definition written_fraction : reader Q := fun st =>
  r <- (read head := varint in read above := repeated (head / 2) byte in read below := section in
        yield (quotient (negb (is_even head)) above below, (count above + count below <=? 8)%N)) (written st) ;;
  let (value, is_short) := fst r in
  let name := if is_short then N.succ (shorts st) else shorts st in
  q <- value ;;
  Ok (q, {| columns := columns st; written := snd r; short := if is_short then put name (Some value) (short st) else short st; shorts := name |}).

Definition fraction : reader Q :=
  take name := from 9 in
  if (name =? 0)%N then written_fraction
  else fun st => lift (match get None (short st) name with Some value => value | None => Rejected "Format" end) st.

Section Items.
  (** As long as all columns together. Each item takes an integer, so this bounds every list. *)
  Variable all : list N.

  Fixpoint items {A} (item : list A -> reader A) (fuel : list N) (n : N) (found : list A) (st : store) :=
    if (n =? 0)%N then Ok (rev' found, st) else
    match fuel with
    | [] => Rejected "Format"
    | _ :: fuel => r <- item found st ;; items item fuel (N.pred n) (fst r :: found) (snd r)
    end.

  Definition list_of {A} (item : reader A) : reader (list A) := take n := int in items (fun _ => item) all n [].

  (** A sparse list of the kind with this position. *)
  Definition sparse {A} (kind : N) (item : reader A) : reader (list (N * A)) :=
    let index (found : list (N * A)) :=
      match found with [] => from (7 + 4 * kind) | e :: _ => as_a (fun gap => wrap (fst e + gap)) (from (8 + 4 * kind)) end in
    take n := from (6 + 4 * kind) in items (fun found => pair_of (index found) item) all n [].

  Definition terms : reader row := sparse 0 (take q := fraction in lift (require "Number" (negb (is_zero q)) ;; Ok q)).

  Definition a_witness : reader witness :=
    one_of [as_a Extremal (list_of (pair_of (list_of int) (list_of terms))); give Walls].
  Definition a_polytope : reader polytope := pair_of (list_of terms) (list_of (list_of (pair_of int terms))).

  Definition a_reduction : reader reduction :=
    one_of [as_a Partition (list_of block);
            as_a Matrix (list_of (pair_of state (pair_of terms (list_of (pair_of (list_of label) a_witness)))));
            as_a Collapse (list_of block);
            as_a Skip (list_of (pair_of state (pair_of terms (list_of (list_of int)))));
            as_a Saturate (list_of (pair_of (list_of label) (list_of a_polytope)))].

  Definition a_node : reader node :=
    one_of [as_a Observed int;
            as_a Sum terms;
            take A := list_of label in take prefer := list_of int in as_a (Step A prefer) state;
            take A := list_of label in take value := state in as_a (Await A value) terms].

  Section Numbers.
    Variable numbers : table (option Q).

    Definition number (column : N) : reader Q :=
      take i := from column in lift (match get None numbers i with Some q => Ok q | None => Rejected "Index" end).
    Definition entries (kind : N) : reader row := sparse kind (number (9 + 4 * kind)).

    Definition a_claim : reader claim :=
      take g := entries 1 in take d := number 4 in
      as_a (Build_claim g d) (list_of (take mixtures := list_of (entries 2) in as_a (Build_answer mixtures) (entries 3))).

    Definition a_term : reader term := take A := list_of label in take sign := flag in as_a (Build_term A sign) (entries 4).
    Definition a_low : reader low_entry := take q := number 29 in take k := from 5 in as_a (Build_low_entry q k) (list_of int).

    Definition an_offer : reader trial_offer :=
      take s := state in take c := number 0 in take all_terms := list_of a_term in take low := sparse 5 a_low in
      as_a (Build_trial_offer s c all_terms low) (entries 6).

    Definition some_bounds : reader bounds :=
      take lower := number 0 in take upper := number 0 in
      take left_root := entries 3 in take right_root := entries 3 in take claims := list_of a_claim in
      take mirrored := flag in take root := entries 4 in
      as_a (Build_bounds lower upper left_root right_root claims mirrored root) (list_of an_offer).
  End Numbers.

  Definition a_conclusion : reader conclusion :=
    one_of [give Identical;
            take root := terms in as_a (Tableau root) (list_of (pair_of terms (list_of terms)));
            as_a Formula (list_of a_node);
            give Stable;
            take modular := flag in take p := (if modular then as_a Some int else give None) in
            take nodes := list_of a_node in as_a (Minimal p nodes) (list_of (pair_of int state));
            take numbers := list_of fraction in as_a Bounds (some_bounds (table_of (map Some numbers)))].
End Items.

(** What follows the digest. The checksum is skipped: the script [check] compares it. *)
Definition a_body : parser certificate :=
  read tokens := repeated 34 section in fun rest =>
  r <- repeated 32 byte (rev' rest) ;;
  expanded <- collect expand tokens ;;
  let all := fold_left (fun all column => rev_append column all) expanded [] in
  r <- pair_of (list_of all (a_reduction all)) (a_conclusion all)
         {| columns := table_of expanded; written := rev' (snd r); short := empty; shorts := 0 |} ;;
  let (steps, last) := fst r in
  require "Format" (is_nil (written (snd r)) && forallb (fun i => is_nil (get [] (columns (snd r)) i)) (range 34)) ;;
  require "Format" (count steps <=? 64)%N ;;
  Ok ({| reductions := steps; concluded := last |}, []).
