(** Rule Termination. A search that needs no proof ranks the states by when they become free, and the
    ranking is then checked. *)
Require Export Spaces.

Record search := {
  todo : list N;      (* free states whose waiting moves have not been told *)
  waits : table N;    (* for each state, how many of its silent moves have met no free state *)
  met : table bool    (* for each silent move, by number, whether it has *)
}.

Definition tell (state : search) (waiting : N * N) : search :=
  let (number, source) := waiting in
  if get false (met state) number then state else
  let rest := N.pred (get 0%N (waits state) source) in
  {| todo := if (rest =? 0)%N then source :: todo state else todo state;
     waits := put source rest (waits state); met := put number true (met state) |}.

Fixpoint free_states (waiting : table (list (N * N))) (ranks : list N) (state : search) (found : table N) : table N :=
  match ranks, todo state with
  | rank :: ranks, s :: rest =>
      let state := {| todo := rest; waits := waits state; met := met state |} in
      free_states waiting ranks (fold_left tell (get [] waiting s) state) (put s rank found)
  | _, _ => found
  end.

Definition ranking (S : system) : N -> N :=
  let states := range (size S) in
  let silent_moves s := filter is_silent (moves S s) in
  let all := flat_map (fun s => map (fun m => (s, snd m)) (silent_moves s)) states in
  let waiting := group (flat_map (fun e => map (fun t => (fst t, (fst e, fst (snd e)))) (snd (snd e))) (numbered all)) in
  get (size S) (free_states waiting states
    {| todo := filter (fun s => is_nil (silent_moves s)) states;
       waits := table_of (map (fun s => count (silent_moves s)) states); met := empty |} empty).

Definition check_termination (S : system) : result unit :=
  if is_visible S then Ok tt else
  let rank := ranking S in
  require "Termination" (forallb (fun s => forallb (fun m =>
    negb (is_silent m) || existsb (fun e => (rank (fst e) <? rank s)%N) (snd m)) (moves S s)) (range (size S))).

Theorem Termination_sound S : finite S -> proves (check_termination S) (terminates S).
Proof.
  intros HS. unfold check_termination. destruct is_visible eqn:E; [now apply visible_terminates, is_visible_sound|].
  cbv zeta. generalize (ranking S). intros rank. need H. exists (fun s => inject_Z (- Z.of_N (rank s))). intros s m Hm.
  pose proof (all_in (all_in H s (proj2 (in_range _ _) (has_move S s _ HS Hm))) _ Hm) as K.
  unfold is_silent in K. cbn [fst snd] in K. rewrite N.eqb_refl in K.
  apply existsb_exists in K as ([t q] & Ht & L%N.ltb_lt). exists t, q. split; trivial. rewrite <- Zlt_Qlt. simpl in L. lia.
Qed.
