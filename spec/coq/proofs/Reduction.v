(** What all reductions share. How they build their matrix [E] needs no proof: each state's row is
    checked against the reduced system. *)
Require Export Certificate Transfer.

(** The number of visible labels serves rule Index only. The last two fields are the kept states and
    the matrix of the reduction that made the goal, which the rules for distances look at. *)
Record goal := {
  system_of_goal : system; asked : question; labels_of_goal : N;
  kept_for_goal : N -> bool; matrix_for_goal : N -> row
}.

(** A goal that no matrix has made. *)
Definition plain_goal (S : system) (q : question) (labels : N) : goal :=
  {| system_of_goal := S; asked := q; labels_of_goal := labels; kept_for_goal := fun _ => false; matrix_for_goal := fun _ => [] |}.

Definition holds (g : goal) : verdict -> Prop := correct (Vw (system_of_goal g)) (asked g).

(** [g'] may take the place of [g]. *)
Definition replaces (g g' : goal) : Prop :=
  regular (system_of_goal g') /\ forall answer, holds g' answer -> holds g answer.

(** Moreover, [g'] is [g] times its matrix. *)
Definition reduces (g g' : goal) : Prop :=
  let kept := kept_for_goal g' in
  let E := matrix_for_goal g' in
  replaces g g' /\ commutes (system_of_goal g) (system_of_goal g') kept E /\
  (forall s, kept s = true -> (s < size (system_of_goal g))%N) /\
  forall mu nu, asked g = Comparison mu nu ->
    reaches_kept kept mu = true /\ reaches_kept kept nu = true /\ asked g' = Comparison (times mu E) (times nu E).

(** The question in the states of the reduced system. [basis] lists the basis states. *)
Definition reduce_question (kept : N -> bool) (E : N -> row) (basis : list N) (q : question) : result question :=
  match q with
  | Comparison mu nu =>
      require "PartitionReach" (reaches_kept kept mu && reaches_kept kept nu) ;;
      Ok (Comparison (times mu E) (times nu E))
  | MatrixOf own =>
      let own' := count (filter (fun b => (b <? own)%N) basis) in
      let state := get 0%N (table_of basis) in
      require "PartitionReach" (forallb kept (range own)) ;;
      require "MatrixBasis" (forallb (fun s => forallb (fun e => (fst e <? own')%N) (E s)) (range own)) ;;
      require "MatrixBasis" (forallb (fun c => (state c <? own)%N && same (E (state c)) [(c, 1)]) (range own')) ;;
      Ok (MatrixOf own')
  end.

Lemma reduce_question_sound U U' kept E basis q : same_space U U' kept E ->
  ensures (reduce_question kept E basis q) (fun q' => forall answer, correct U' q' answer -> correct U q answer).
Proof.
  intros H. destruct q as [mu nu|own]; cbn [reduce_question]; cbv zeta.
  - need [? ?]%andb_prop. intros answer. now apply (comparison_kept U U' kept).
  - need Hkept. need Hown. need Honto. intros answer. apply (rank_kept U U' kept E H).
    + intros s Hs%in_range. split; [apply (all_in Hkept _ Hs)|].
      intros c r Hc. apply N.ltb_lt, (all_in (all_in Hown _ Hs) _ Hc).
    + intros c [?%N.ltb_lt ?%same_eq]%in_range%(all_in Honto)%andb_prop. eauto.
Qed.

(** [justify s] is to show that the row of [s] agrees with the reduced system [S']. *)
Definition reduce (g : goal) (keep : N -> bool) (E : N -> row) (basis : list N) (S' : system)
    (justify : N -> result unit) : result goal :=
  let S := system_of_goal g in
  let kept s := (s <? size S)%N && keep s in
  let states := filter keep (range (size S)) in
  require "PartitionReach" (forallb (fun s => forallb (fun m => reaches_kept kept (snd m)) (moves S s)) states) ;;
  q <- reduce_question kept E basis (asked g) ;;
  each justify states ;;
  check_regular S' ;;
  Ok {| system_of_goal := S'; asked := q; labels_of_goal := labels_of_goal g; kept_for_goal := kept; matrix_for_goal := E |}.

Lemma reduce_sound (P : N -> Prop) g keep E basis S' justify :
  let S := system_of_goal g in
  let kept s := (s <? size S)%N && keep s in
  regular S -> finite S' -> (forall s, proves (justify s) (P s)) ->
  (regular S' -> closed S kept -> (forall s, kept s = true -> P s) -> commutes S S' kept E) ->
  ensures (reduce g keep E basis S' justify) (reduces g).
Proof.
  intros S kept HS Hfinite Hjustify Hspace. unfold reduce. cbv zeta. fold S. fold kept. need Hreach.
  pose proof (reduce_question_sound (Vw S) (Vw S') kept E basis (asked g)) as Hq.
  destruct reduce_question as [q| |] eqn:Eq; try easy. cbn [bind].
  call (each_sound P) as ? HP. call check_regular_sound as ? HS'.
  assert (Hstate : forall s, kept s = true -> In s (filter keep (range (size S)))).
  { intros s [Hs%N.ltb_lt%in_range ?]%andb_prop. now apply filter_In. }
  assert (K : commutes S S' kept E).
  { apply Hspace; auto. intros s m t r Hs%Hstate Hm Ht. apply (all_in (all_in (all_in Hreach _ Hs) _ Hm) _ Ht). }
  split; [split; trivial; now apply Hq, transfer_lemma|]. split; trivial. cbn [kept_for_goal matrix_for_goal asked].
  split; [now intros s [?%N.ltb_lt _]%andb_prop|]. intros mu nu Z. rewrite Z in Eq. cbn [reduce_question] in Eq.
  destruct (reaches_kept kept mu), (reaches_kept kept nu); try easy. now injection Eq as <-.
Qed.

(** The system whose states have the looks and points of the [leaders]. *)
Definition quotient (S : system) (E : N -> row) (leaders : list N) : system :=
  system_of (sets S) (map (fun b => (look S b, points S E b)) leaders).

(** Rule MatrixObserved. *)
Definition check_look (S : system) (E : N -> row) (S' : system) (s : N) : result unit :=
  require "MatrixObserved" (is_nil (minus (look S s) (times (E s) (look S')))).

Lemma check_look_sound S E S' s : proves (check_look S E S' s) (looks_alike S S' E s).
Proof.
  unfold check_look. need Hlook%is_nil_true. intros i.
  pose proof (dot_minus (look S s) (times (E s) (look S')) (unit_vector i)) as D.
  rewrite Hlook, dot_times in D. unfold observed, entry. simpl in D. lra.
Qed.

(** The silent point that stays at [c]. *)
Definition staying (c : N) : move := (silent, [(c, 1)]).

Lemma gain_staying v w c : gain v w (staying c) == w c.
Proof. unfold staying. rewrite gain_silent. simpl. ring. Qed.

(** The row of [s] is one state of the reduced system, with the same look and points; or with only
    some of these points, if [s] has an inert move. *)
Definition check_copy (S : system) (E : N -> row) (S' : system) (s : N) : result unit :=
  match E s with
  | [(c, q)] =>
      require "PartitionLook" (is_one q && same (look S s) (look S' c)) ;;
      let own := points S E s in
      require "PartitionMoves" (same own (moves S' c) ||
        existsb (same (staying c)) own && included own (union (moves S' c) [staying c]))
  | _ => Rejected "Index"
  end.

Lemma check_copy_sound S E S' s : proves (check_copy S E S' s) (carried S S' E s).
Proof.
  unfold check_copy, carried, looks_alike. destruct (E s) as [|[c q] [|]]; try easy.
  need [->%is_one_eq Hlook%same_eq]%andb_prop. cbv zeta. need H. split.
  { unfold observed. rewrite Hlook. simpl. intros; ring. }
  intros A x w _ Hw. apply (solved_equal _ _ _ _ (w c)); [|simpl; ring].
  apply orb_prop in H as [->%same_eq|[(? & Hin & <-%same_eq)%existsb_exists H%included_sound]%andb_prop]; trivial. split.
  - intros m [|[<-|[]]]%H%in_union; [now apply Hw|]. rewrite gain_staying. intros; lra.
  - right. exists (staying c). split; trivial. split; [apply open_silent|apply gain_staying].
Qed.
