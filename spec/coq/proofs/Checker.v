(** The checker, with rule Claim, and the main theorem. *)
Require Export Statement Decode Partition Matrix Tableau Minimal.

Definition counts_of (S : system) : counts :=
  let above (f : N -> list N) :=
    fold_left (fun n s => fold_left (fun n i => N.max n (N.succ i)) (f s) n) (range (size S)) 0%N in
  {| label_count := above (fun s => map fst (moves S s)); observed_count := above (fun s => map fst (look S s)) |}.

Definition conclude (minimality : bool) (limits : counts) (g : goal) (c : conclusion) : result verdict :=
  let S := system_of_goal g in
  match asked g, c with
  | Comparison mu nu, Identical => check_identical mu nu ;; Ok Equivalent
  | Comparison mu nu, Tableau root nodes => check_tableau S nodes root mu nu ;; Ok Equivalent
  | Comparison mu nu, Formula nodes => check_formula S limits nodes mu nu
  | MatrixOf own, Stable => require "Claim" (negb minimality) ;; Ok (RankAtMost own)
  | MatrixOf own, Minimal p nodes pivots => check_minimal S limits p nodes pivots own
  | _, _ => Rejected "Claim"
  end.

Fixpoint check_steps (minimality : bool) (limits : counts) (g : goal) (steps : list reduction) (c : conclusion) :=
  match steps with
  | [] => conclude minimality limits g c
  | step :: rest =>
      g <- match step with Partition blocks => check_partition g blocks | Matrix rows => check_matrix g rows end ;;
      check_steps minimality limits g rest c
  end.

Definition check (minimality : bool) (statement certificate : list N) : result verdict :=
  match read_statement statement with
  | Ok (system, question) =>
      (if existsb (fun s => among (map fst (moves system s)) 4294967295) (range (size system))
       then Undecided "the rules for hidden steps are not proved" else Ok tt) ;;
      c <- read_certificate certificate ;;
      require "Format" (count (reductions c) <=? 8)%N ;;
      check_steps minimality (counts_of system) {| system_of_goal := system; asked := question |} (reductions c) (concluded c)
  | _ => Undecided "the statement is not in a form that this checker reads"
  end.

Lemma conclude_sound minimality limits g c :
  finite (system_of_goal g) -> ensures (conclude minimality limits g c) (holds g).
Proof.
  destruct g as [S [mu nu|own]], c; try easy; unfold conclude, holds; cbn [system_of_goal asked]; intros Hfinite.
  - call (Identical_sound S) as ? H. exact H.
  - call Tableau_sound as ? H. exact H.
  - now apply Formula_sound.
  - pass. apply Stable_sound.
  - now apply Minimal_sound.
Qed.

Lemma check_steps_sound minimality limits c steps : forall g,
  finite (system_of_goal g) -> ensures (check_steps minimality limits g steps c) (holds g).
Proof.
  induction steps as [|step steps IH]; intros g Hfinite; [now apply conclude_sound|]. cbn [check_steps].
  apply (ensures_bind _ _ (replaces g)); [destruct step; [apply Partition_sound|apply Matrix_sound]|].
  intros g' [Hfinite' H]. call IH as answer Hanswer. auto.
Qed.

Lemma read_statement_finite bytes : ensures (read_statement bytes) (fun s => finite (fst s)).
Proof.
  unfold read_statement, entire. apply (ensures_bind _ _ (fun r => finite (fst (fst r)))); [|intros; now pass].
  unfold statement, and_then. do 4 pass. cbv zeta. destruct N.leb; [apply system_of_finite|easy].
Qed.

(** If the checker gives a verdict, on any bytes at all, then the verdict is correct. *)
Theorem check_sound minimality statement certificate answer :
  check minimality statement certificate = Ok answer ->
  exists S question, read_statement statement = Ok (S, question) /\ correct S question answer.
Proof.
  unfold check. pose proof (read_statement_finite statement) as Hfinite.
  destruct read_statement as [[S question]| |]; try easy. intros E. exists S, question. split; trivial.
  change (ensures (Ok answer) (correct S question)). rewrite <- E. do 3 pass.
  now apply (check_steps_sound _ _ _ _ {| system_of_goal := S; asked := question |}).
Qed.
