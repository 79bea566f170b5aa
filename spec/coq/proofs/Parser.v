(** Parsers of bytes. A byte is a number below 256. *)
Require Export Tables.

Definition parser (A : Type) := list N -> result (A * list N).

Definition yield {A} (a : A) : parser A := fun input => Ok (a, input).
Definition malformed {A} : parser A := fun _ => Rejected "Format".
Definition and_then {A C} (first : parser A) (next : A -> parser C) : parser C :=
  fun input => r <- first input ;; next (fst r) (snd r).
Notation "'read' x := a 'in' b" := (and_then a (fun x => b)) (at level 200, x name, b at level 200).

Definition byte : parser N := fun input => match input with b :: rest => Ok (b, rest) | [] => Rejected "Format" end.

Definition both {A C} (a : parser A) (c : parser C) : parser (A * C) := read x := a in read y := c in yield (x, y).

(** Each item takes a byte or more, so the input bounds their number, whatever [n] says. *)
Fixpoint items {A} (item : parser A) (fuel : list N) (n : N) (found : list A) (input : list N) :=
  if (n =? 0)%N then Ok (rev' found, input) else
  match fuel with
  | [] => Rejected "Format"
  | _ :: fuel => r <- item input ;; items item fuel (N.pred n) (fst r :: found) (snd r)
  end.

Definition repeated {A} (n : N) (item : parser A) : parser (list A) := fun input => items item input n [] input.

(** A number from its bytes, the lowest first. *)
Definition number_of (bytes : list N) : N := fold_right (fun b n => b + 256 * n)%N 0%N bytes.
Definition fixed (width : N) : parser N := read bytes := repeated width byte in yield (number_of bytes).

Definition entire {A} (p : parser A) (input : list N) : result A :=
  r <- p input ;; require "Format" (is_nil (snd r)) ;; Ok (fst r).
