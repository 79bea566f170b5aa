(** Rules Probabilities and TrialWeights, and the range lemma of spec/distance.md. *)
Require Export Experiments.

Definition ones : vector := fun _ => 1.
Definition in_range_01 (f : vector) : Prop := forall s, 0 <= f s <= 1.
Definition nonnegative (m : row) : Prop := forall t q, In (t, q) m -> 0 <= q.
Definition is_nonnegative (m : row) : bool := forallb (fun e => Qle_bool 0 (snd e)) m.

Lemma is_nonnegative_sound m : is_nonnegative m = true -> nonnegative m.
Proof. intros H t q Ht. apply Qle_bool_iff, (all_in H _ Ht). Qed.

Lemma dot_at_most (m : row) u v : nonnegative m -> (forall s, u s <= v s) -> dot m u <= dot m v.
Proof. intros Hm H. apply dot_monotone. eauto. Qed.

Lemma dot_in_range (m : row) v : nonnegative m -> in_range_01 v -> 0 <= dot m v <= dot m ones.
Proof.
  intros Hm Hv. split; [|apply dot_at_most; trivial; apply Hv].
  rewrite <- (dot_zero m (fun _ => 0)) by easy. apply dot_at_most; trivial. apply Hv.
Qed.

Section Check.
  Variables (S : system) (group : N -> N).

  Definition groups_of (ms : list move) : list N := sort (map (fun m => group (fst m)) ms).

  Lemma in_groups_of ms a p : In (a, p) ms -> In (group a) (groups_of ms).
  Proof. intros H. apply in_sort, in_map_iff. now exists (a, p). Qed.

  Definition heaviest (ms : list move) (G : N) : Q := Qmax 0 (best_product (offered (fun a => (group a =? G)%N) ms) ones).

  Definition is_light (ms : list move) : bool :=
    forallb (fun m => is_nonnegative (snd m)) ms && Qle_bool (fold_right (fun G => add (heaviest ms G)) 0 (groups_of ms)) 1.

  Definition light (ms : list move) : Prop := (forall a p, In (a, p) ms -> nonnegative p) /\
    shared (groups_of ms) (fun G k => forall a p, In (a, p) ms -> group a = G -> dot p ones <= k) 1.

  Lemma is_light_sound ms : is_light ms = true -> light ms.
  Proof.
    intros [Hsigns H%Qle_bool_iff]%andb_prop. split; [intros a p Hp; apply is_nonnegative_sound, (all_in Hsigns _ Hp)|].
    revert H. generalize 1. induction (groups_of ms) as [|G l IH]; cbn [fold_right]; intros whole H; [now apply shared_nil|].
    rewrite add_eq in H. eapply shared_cons; [| | |apply IH, Qle_refl|exact H].
    - intros K x y Hx L a p Hp Ha. specialize (Hx a p Hp Ha). lra.
    - apply Q.le_max_l.
    - intros a p Hp Ha. eapply Qle_trans, Q.le_max_r. rewrite best_product_eq. apply best_above, in_offered.
      exists a. split; trivial. now apply N.eqb_eq.
  Qed.

  Definition is_distribution (m : row) : bool := is_nonnegative m && Qeq_bool (product m ones) 1.

  Definition check_probabilistic (rule : String.string) (mu nu : row) : result unit :=
    check_visible S ;;
    require rule (is_distribution mu && is_distribution nu) ;;
    require rule (forallb (fun s => is_light (moves S s)) (range (size S))).

  Definition probabilistic (mu nu : row) : Prop :=
    no_silent_moves S /\ (forall s, light (moves S s)) /\
    (nonnegative mu /\ dot mu ones == 1) /\ (nonnegative nu /\ dot nu ones == 1).

  Hypothesis HS : regular S.

  Theorem Probabilities_sound rule mu nu : proves (check_probabilistic rule mu nu) (probabilistic mu nu).
  Proof.
    assert (D : forall m, is_distribution m = true -> nonnegative m /\ dot m ones == 1).
    { intros m [?%is_nonnegative_sound E%Qeq_bool_eq]%andb_prop. now rewrite product_eq in E. }
    unfold check_probabilistic. call (Silent_sound S (proj1 HS)) as ? Hvisible. need [?%D ?%D]%andb_prop. need Hlight.
    split; trivial. split; [|now split]. intros s. apply is_light_sound.
    destruct (N.lt_ge_cases s (size S)) as [Hs%in_range|[_ ->]%HS]; [apply (all_in Hlight _ Hs)|reflexivity].
  Qed.

  Hypothesis Hvisible : no_silent_moves S.

  (** One step keeps the range at a state, if its moves only meet values in the range. *)
  Lemma offer_in_range (P : vector -> Prop) c groups f s : light (moves S s) ->
    (forall v a p, P v -> In (a, p) (moves S s) -> in_range_01 v) -> offer S group P c groups f -> 0 <= f s <= 1.
  Proof.
    intros [Hsigns (share & Hshare & Hheavy & Hsum)] HP H.
    pose proof (offer_score _ _ _ _ _ _ H) as Hc. specialize (Hsum _ (offer_groups _ _ _ _ _ _ H)).
    assert (K : forall G A friend v, inside group G A -> P v -> - c * share G <= term_at S friend A v c s <= (1 - c) * share G).
    { intros G A friend v Hin Hv. unfold term_at. pose proof (Hshare G).
      destruct (nil_or_not (offered A (moves S s))) as [->|Hsome]; [rewrite moved_nil; nra|].
      destruct (moved_attained friend _ (fun t => v t - c) Hsome) as (p & (a & Hp & Ha%Hin)%in_offered & -> & _).
      rewrite dot_shifted. fold ones. pose proof (dot_in_range p v (Hsigns a p Hp) (HP v a p Hv Hp)).
      assert (dot p ones <= share G) by (subst G; apply (Hheavy _ (in_groups_of _ _ _ Hp) a); trivial). nra. }
    pose proof (offer_at_most S group HS Hvisible P c [(s, 1)] (fun G => (1 - c) * share G) groups f H) as Up.
    pose proof (offer_at_most S group HS Hvisible P c [(s, -1)] (fun G => c * share G) groups f H) as Down.
    rewrite sum_scaled in Up, Down. cbn [dot] in Up, Down.
    lapply Up; [lapply Down; [nra|]|]; intros G A friend v _ Hin Hv; specialize (K G A friend v Hin Hv); lra.
  Qed.

  Theorem range_lemma : (forall s, light (moves S s)) -> forall f, experiment S group f -> in_range_01 f.
  Proof.
    intros Hlight. apply experiment_induction.
    - intros c groups f H s. apply (offer_in_range in_range_01 c groups); auto.
    - intros chosen f g h Hf Hg E s. rewrite E. now destruct chosen.
    - intros p f g h Hp Hf Hg E s. rewrite E. generalize (Hf s) (Hg s). nra.
  Qed.

  Lemma range_without_moves s : moves S s = [] -> forall f, experiment S group f -> 0 <= f s <= 1.
  Proof.
    intros Z. apply experiment_induction.
    - intros c groups f. apply offer_in_range; rewrite Z; [now apply is_light_sound|easy].
    - intros chosen f g h Hf Hg E. rewrite E. now destruct chosen.
    - intros p f g h Hp Hf Hg E. rewrite E. nra.
  Qed.
End Check.

(** Positive weights on things that exist. *)
Definition check_weights (bound : N) (rule : String.string) (m : row) : result unit :=
  indices bound m ;; require rule (forallb (fun e => positive_number (snd e)) m).

Lemma check_weights_sound bound rule m : proves (check_weights bound rule m) (forall j q, In (j, q) m -> (j < bound)%N /\ 0 < q).
Proof.
  unfold check_weights, indices. need Hindices. need H. intros j q Hj. split.
  - apply (ascending_in _ _ _ j Hindices (in_map fst _ _ Hj)).
  - apply (all_in H) in Hj. simpl in Hj. now destruct (positive_spec q).
Qed.
