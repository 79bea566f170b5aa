(** The rules PartitionReach, PartitionLook and PartitionMoves. *)
Require Export Reduction.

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

Definition check_partition (g : goal) (blocks : list N) : result goal :=
  require "Index" (count blocks =? size (system_of_goal g))%N ;;
  basis <- first_states blocks 0 1 [] ;;
  let E := get [] (table_of (map (fun b => if (b =? 0)%N then [] else [(N.pred b, 1)]) blocks)) in
  reduce g (fun s => negb (is_nil (E s))) E basis (check_copy (system_of_goal g) E).

Theorem Partition_sound g blocks : ensures (check_partition g blocks) (replaces g).
Proof. unfold check_partition. pass. pass. apply reduce_sound, check_copy_sound. Qed.
