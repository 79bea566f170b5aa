(** The rules PartitionReach, PartitionLook and PartitionMoves. *)
Require Export Reduction Termination.

(** The first state of each block, given those of the blocks below [next], the last one first. *)
Fixpoint first_states (blocks : list N) (s next : N) (found : list N) : result (list N) :=
  match blocks with
  | [] => Ok (rev' found)
  | b :: rest =>
      match (b ?= next)%N with
      | Lt => first_states rest (N.succ s) next found
      | Eq => first_states rest (N.succ s) (N.succ next) (s :: found)
      | Gt => Rejected "Index"
      end
  end.

Definition read_blocks (S : system) (blocks : list N) : result (list N) :=
  require "Index" (count blocks =? size S)%N ;; first_states blocks 0 1 [].

Section Blocks.
  (** Each state's number in the certificate: its block from 1, or 0 if it is dropped. *)
  Variable number : N -> N.

  Definition is_kept (s : N) : bool := negb (number s =? 0)%N.
  Definition block (s : N) : N := N.pred (number s).
  Definition block_row (s : N) : row := [(block s, 1)].

  Definition is_inert (s : N) (m : move) : bool := is_silent m && forallb (fun e => (block (fst e) =? block s)%N) (snd m).

  (** The first state of each block without an inert move. *)
  Definition leaders (S : system) (firsts : list N) : list N :=
    if is_visible S then firsts else
    let candidates := filter (fun s => is_kept s && negb (existsb (is_inert s) (moves S s))) (range (size S)) in
    let found := fold_right (fun s => put (block s) s) empty candidates in
    map (fun s => get s found (block s)) firsts.
End Blocks.

Definition check_partition (g : goal) (blocks : list N) : result goal :=
  let S := system_of_goal g in
  check_termination S ;;
  firsts <- read_blocks S blocks ;;
  let number := get 0%N (table_of blocks) in
  let E := block_row number in
  let S' := quotient S E (leaders number S firsts) in
  reduce g (is_kept number) E firsts S' (check_copy S E S').

Theorem Partition_sound g blocks : regular (system_of_goal g) -> ensures (check_partition g blocks) (reduces g).
Proof.
  intros HS. unfold check_partition. cbv zeta. call (Termination_sound _ (proj1 HS)) as ? Hterm. pass.
  eapply reduce_sound; [trivial|apply system_of_finite|apply check_copy_sound|]. intros. now apply reduction_lemma.
Qed.
