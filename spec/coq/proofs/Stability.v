(** Rule MatrixTests: one relation is stable under all tests, given a few of them. *)
Require Export Cancel Extremal Walls Tests.

(** A member's points under a test. *)
Definition under (A : list N) (points : list move) : list row :=
  match sort (offered (among A) points) with [] => [[]] | P => P end.

Definition settle (members : list (list move * Q)) (given : witnesses) (A : list N) : result unit :=
  let seen := map (fun t => (under A (fst t), snd t)) members in
  match find (fun w => same (fst w) A) given with
  | None => require "Cancel" (cancels (map (fun t => (map (pair 0%N) (fst t), snd t)) seen))
  | Some (_, Extremal tuples) => check_extremal seen tuples
  | Some (_, Walls) => check_walls seen
  end.

Definition check_stable (sets : bool) (members : list (list move * Q)) (given : witnesses) : result unit :=
  if sets && is_nil given && cancels members then Ok tt else
  let enabled := sort (map (fun t => labels (fst t)) members) in
  if sets && existsb (fun L => (20 <? count L)%N) enabled then Undecided "a state enables more than 20 labels" else
  let tests := sort (flat_map (tests_within sets) enabled) in
  let witnessed := map fst given in
  require "MatrixTests" (same (sort witnessed) witnessed && included witnessed tests) ;;
  each (settle members given) tests.

Lemma dot_map_keys {J K} (f : J -> K) (m : list (J * Q)) v :
  dot (map (fun t => (f (fst t), snd t)) m) v = dot m (fun j => v (f j)).
Proof. induction m as [|[]]; simpl; congruence. Qed.

Lemma settle_sound members given A x : proves (settle members given A) (F members (among A) x == 0).
Proof.
  unfold settle. set (seen := map _ members).
  assert (E : F members (among A) x == dot seen (fun P => best P x)).
  { unfold seen. rewrite dot_map_keys. apply dot_ext. intros points. unfold under.
    rewrite (best_same _ (sort (offered (among A) points))) by (symmetry; apply in_sort).
    now destruct sort. }
  destruct find as [[? [tuples|]]|].
  - call (Extremal_sound seen tuples x) as ? H. lra.
  - call (Walls_sound seen x) as ? H. lra.
  - need H. rewrite E, <- (Cancel_sound _ H (fun _ => true) x). unfold F. rewrite dot_map_keys.
    apply dot_ext. intros P. replace (offered _ _) with P; [easy|].
    unfold offered. induction P; simpl; congruence.
Qed.

(** A sum of terms that each see only some labels is 0 if it is 0 within the labels of each term. *)
Lemma local_terms {T} (L : T -> list N) (f : (N -> bool) -> Q) (terms : list T) :
  (forall t A, In t terms -> f (fun a => among (L t) a && A a) == 0) ->
  forall g : T -> (N -> bool) -> Q,
  (forall t A C, (forall a, In a (L t) -> A a = C a) -> g t A == g t C) ->
  (forall A, f A == sum (fun t => g t A) terms) -> forall A, f A == 0.
Proof.
  induction terms as [|t terms IH]; intros Hzero g Hlocal Hsum; trivial.
  apply IH with (g := fun u A => g u A + -1 * g u (fun a => among (L t) a && A a)); auto with datatypes.
  - intros u A C H. rewrite (Hlocal u A C H), (Hlocal u (fun a => _ && A a) (fun a => among (L t) a && C a));
      [easy|]. now intros a ->%H.
  - intros A. rewrite sum_linear. specialize (Hzero t A (or_introl eq_refl)).
    rewrite Hsum in *. simpl in *. rewrite (Hlocal t _ A) in Hzero; [lra|]. now intros a ->%among_in.
Qed.

Lemma F_ext members A C x : (forall a, A a = C a) -> F members A x == F members C x.
Proof. intros H. apply dot_ext. intros points. now rewrite (offered_ext A C). Qed.

Lemma F_disabled members A x :
  (forall t, In t members -> existsb A (labels (fst t)) = false) -> F members A x == 0.
Proof. intros H. apply dot_zero. intros points q E%H%offered_nil. simpl in E. now rewrite E. Qed.

Theorem MatrixTests_sound S members given :
  proves (check_stable (sets S) members given) (forall A x, test S A -> F members A x == 0).
Proof.
  unfold check_stable. destruct (_ && cancels members) eqn:E.
  { apply andb_prop in E as [_ E]. intros A x _. now apply Cancel_sound. }
  clear E. cbv zeta. destruct (_ && _); [easy|]. pass.
  eapply ensures_weaken; [apply (each_sound (fun A => forall x, F members (among A) x == 0))|].
  { intros A _. pose proof (settle_sound members given A) as H. now destruct settle. }
  cbv beta. intros ? Hall A x (b & Hb & HA).
  assert (H : forall t C, In t members -> In C (tests_within (sets S) (labels (fst t))) ->
                          F members (among C) x == 0).
  { intros t C Ht HC. apply Hall, in_sort, in_flat_map. eexists. split; [|apply HC].
    apply in_sort, in_map_iff. eauto. }
  clear Hall. unfold tests_within in H. destruct (sets S).
  - apply (local_terms (fun t => labels (fst t)) (fun A => F members A x) members)
      with (g := fun t A => snd t * best (offered A (fst t)) x).
    + intros t C Ht. rewrite (F_ext _ _ (among (filter C (labels (fst t))))).
      2: { intros c. apply eq_true_iff_eq. now rewrite andb_true_iff, !among_in, filter_In. }
      pose proof (filter_subset C (labels (fst t))) as HC. destruct (filter C _) as [|c rest].
      * apply F_disabled. intros u _. now induction (labels (fst u)).
      * now apply (H t), filter_In.
    + intros t C D E. now rewrite (offered_ext C D).
    + intros C. unfold F. now rewrite dot_sum.
  - destruct HA as [|HA]; [easy|].
    destruct (existsb (fun t => existsb A (labels (fst t))) members) eqn:E.
    + apply existsb_exists in E as (t & Ht & (c & Hc & ->%HA)%existsb_exists).
      rewrite <- (H t [b] Ht) by (apply in_map_iff; eauto). apply F_ext. intros c.
      apply eq_true_iff_eq. rewrite among_in. simpl. split; [intros ->%HA; auto|now intros [<-|]].
    + apply F_disabled. intros t Ht. rewrite <- not_true_iff_false in *.
      contradict E. apply existsb_exists. eauto.
Qed.
