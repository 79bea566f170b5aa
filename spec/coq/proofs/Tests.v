(** The tests within a list of labels, and why they stand for all tests. *)
Require Export Best.

Fixpoint subsets (L : list N) : list (list N) :=
  match L with [] => [[]] | a :: rest => let r := subsets rest in map (cons a) r ++ r end.

Definition tests_within (sets : bool) (L : list N) : list (list N) :=
  if sets then filter (fun A => negb (is_nil A)) (subsets L) else map (fun a => [a]) L.

Lemma filter_subset A L : In (filter A L) (subsets L).
Proof. induction L as [|a L IH]; simpl; auto. destruct (A a); auto using in_or_app, in_map. Qed.

Lemma within_test S L C : In C (tests_within (sets S) L) -> test S (among C).
Proof.
  unfold tests_within, test. destruct (sets S).
  - intros [_ H]%filter_In. destruct C as [|a C]; [easy|]. exists a. rewrite among_in. auto with datatypes.
  - intros (a & <- & _)%in_map_iff. exists a. rewrite among_in. split; [now left|right]. now intros b [|[]]%among_in.
Qed.

(** A test, or the empty set. *)
Definition narrow (S : system) (A : N -> bool) : Prop := sets S = true \/ forall a b, A a = true -> A b = true -> a = b.

Definition cut_to (L : list N) (A : N -> bool) (a : N) : bool := among L a && A a.

Lemma test_narrow S A : test S A -> narrow S A.
Proof. intros (c & _ & [|H]); [now left|right]. now intros a b ->%H ->%H. Qed.

Lemma narrow_cut S L A : narrow S A -> narrow S (cut_to L A).
Proof. intros [|H]; [now left|right]. intros a b [_ ?]%andb_prop [_ ?]%andb_prop. auto. Qed.

Lemma narrow_within S A L : narrow S A ->
  exists C, In C ([] :: tests_within (sets S) L) /\ forall a, among L a && A a = among C a.
Proof.
  intros HA. assert (E : forall a, among L a && A a = true <-> In a (filter A L)).
  { intros a. now rewrite andb_true_iff, among_in, filter_In. }
  pose proof (filter_subset A L) as HC. destruct (filter A L) as [|c C].
  { exists []. split; [now left|]. intros a. apply eq_true_iff_eq. now rewrite among_in. }
  unfold tests_within. destruct (sets S) eqn:Z.
  - exists (c :: C). split; [right; now apply filter_In|]. intros a. apply eq_true_iff_eq. now rewrite among_in.
  - destruct HA as [|HA]; [congruence|]. pose proof (proj2 (E c) (or_introl eq_refl)) as Hc. exists [c]. split.
    + right. apply in_map_iff. apply andb_prop in Hc as [?%among_in _]. eauto.
    + intros a. apply eq_true_iff_eq. rewrite among_in. split; [|now intros [<-|[]]].
      intros [_ ?]%andb_prop. left. apply andb_prop in Hc as []. auto.
Qed.

(** Where each state sees only its own labels, the vector of a test is a signed sum of those within one state's labels. *)
Lemma local_vectors S S' (L : N -> list N) states : forall f : (N -> bool) -> vector,
  (forall A C s, (forall a, In a (L s) -> A a = C a) -> f A s == f C s) ->
  (forall A s, ~ In s states -> f A s == 0) ->
  (forall t A, In t states -> narrow S A -> V S' (f (cut_to (L t) A))) ->
  forall A, narrow S A -> V S' (f A).
Proof.
  induction states as [|t states IH]; intros f Hlocal Hzero Hin A HA.
  { apply (V_equal _ _ _ (V_zero _)). symmetry. auto. }
  set (g := fun A s => f A s + -1 * f (cut_to (L t) A) s).
  apply (V_equal _ (fun s => g A s + 1 * f (cut_to (L t) A) s)); [|intros; unfold g; ring].
  apply V_linear; auto with datatypes. apply (IH g); trivial; unfold g.
  - intros C D s H. rewrite (Hlocal C D s H), (Hlocal (cut_to _ C) (cut_to (L t) D)); [easy|]. unfold cut_to. now intros a ->%H.
  - intros C s Hs. destruct (N.eq_dec t s) as [<-|]; [|rewrite !Hzero by (simpl; tauto); ring].
    rewrite (Hlocal (cut_to _ C) C); [ring|]. unfold cut_to. now intros a ->%among_in.
  - intros u C Hu HC. apply V_linear; auto using narrow_cut with datatypes.
Qed.
