(** The checker, with rule Claim, and the main theorem. *)
Require Export Statement Decode Partition Matrix Collapse Skip Saturate Tableau Minimal.

(** One more than the greatest number that [f] lists for a state. *)
Definition above_all (S : system) (f : N -> list N) : N :=
  fold_left (fun n s => fold_left (fun n i => N.max n (N.succ i)) (f s) n) (range (size S)) 0%N.

Definition conclude (minimality : bool) (observed : N) (g : goal) (c : conclusion) : result verdict :=
  let S := system_of_goal g in
  let limits := {| label_count := labels_of_goal g; observed_count := observed |} in
  match asked g, c with
  | Comparison mu nu, Identical => check_identical mu nu ;; Ok Equivalent
  | Comparison mu nu, Tableau root nodes => check_visible S ;; check_tableau S nodes root mu nu ;; Ok Equivalent
  | Comparison mu nu, Formula nodes => check_formula S limits nodes mu nu
  | MatrixOf own, Stable => require "Claim" (negb minimality) ;; Ok (RankAtMost own)
  | MatrixOf own, Minimal p nodes pivots => check_minimal S limits p nodes pivots own
  | _, _ => Rejected "Claim"
  end.

Definition check_reduction (g : goal) (step : reduction) : result goal :=
  match step with
  | Partition blocks => check_partition g blocks
  | Matrix rows => check_matrix g rows
  | Collapse blocks => check_collapse g blocks
  | Skip rows => check_skip g rows
  | Saturate offers => check_saturate g offers
  end.

Fixpoint check_steps (minimality : bool) (observed : N) (g : goal) (steps : list reduction) (c : conclusion) :=
  match steps with
  | [] => conclude minimality observed g c
  | step :: rest => g <- check_reduction g step ;; check_steps minimality observed g rest c
  end.

Definition check (minimality : bool) (statement certificate : list N) : result verdict :=
  match read_statement statement with
  | Ok (system, question) =>
      check_regular system ;;
      c <- read_certificate certificate ;;
      let labels := above_all system (fun s => map fst (filter (fun m => negb (is_silent m)) (moves system s))) in
      check_steps minimality (above_all system (fun s => map fst (look system s)))
        (plain_goal system question labels) (reductions c) (concluded c)
  | _ => Undecided "the statement is not in a form that this checker reads"
  end.

Lemma conclude_sound minimality observed g c :
  regular (system_of_goal g) -> ensures (conclude minimality observed g c) (holds g).
Proof.
  destruct g as [S [mu nu|own] labels kept E], c; try easy; unfold conclude, holds; cbn [system_of_goal asked]; intros HS.
  - call (Identical_sound (Vw S)) as ? H. exact H.
  - call (Silent_sound S (proj1 HS)) as ? Hvisible. call Tableau_sound as ? H. intros v Hv. now apply H, Vw_is_V.
  - now apply Formula_sound.
  - pass. apply Stable_sound.
  - now apply Minimal_sound.
Qed.

Lemma check_reduction_sound g step : regular (system_of_goal g) -> ensures (check_reduction g step) (replaces g).
Proof.
  intros HS. destruct step; [call Partition_sound as ? H|call Matrix_sound as ? H|call Collapse_sound as ? H|call Skip_sound as ? H|];
    [apply H..|now apply Saturate_sound].
Qed.

Lemma check_steps_sound minimality observed c steps : forall g,
  regular (system_of_goal g) -> ensures (check_steps minimality observed g steps c) (holds g).
Proof.
  induction steps as [|step steps IH]; intros g HS; [now apply conclude_sound|]. cbn [check_steps].
  call check_reduction_sound as g' [HS' H]. call IH as answer Hanswer. auto.
Qed.

Lemma read_statement_finite bytes : ensures (read_statement bytes) (fun s => finite (fst s)).
Proof.
  unfold read_statement, entire. apply (ensures_bind _ _ (fun r => finite (fst (fst r)))); [|intros; now pass].
  unfold statement, and_then. do 4 pass. cbv zeta. destruct N.leb; [apply system_of_finite|easy].
Qed.

Theorem check_sound minimality statement certificate answer :
  check minimality statement certificate = Ok answer ->
  exists S question, read_statement statement = Ok (S, question) /\ regular S /\
    correct (Vw S) question answer /\ (no_silent_moves S -> correct (V S) question answer).
Proof.
  unfold check. pose proof (read_statement_finite statement) as Hfinite.
  destruct read_statement as [[S question]| |]; try easy. intros E. exists S, question. split; trivial.
  assert (K : ensures (Ok answer) (fun answer => regular S /\ correct (Vw S) question answer)).
  { rewrite <- E. call (check_regular_sound S Hfinite) as ? HS. pass. cbv zeta. now call check_steps_sound as ? H. }
  destruct K as [HS H]. split; trivial. split; trivial. intros Hvisible. revert H. apply correct_alike. intros v. now apply Vw_is_V.
Qed.
