(** The challenges of a node, as rule BoundAnswers lists them, and why they stand for all terms of an offer. *)
Require Export Probabilities Tests.

(** A state of a node: its weight, and some of its moves. *)
Notation member := (Q * list move)%type.

Definition open_rows (C : list N) (x : member) : list row := offered (among C) (snd x).
Definition is_positive (x : member) : bool := positive_number (fst x).
Definition has_sign (sign : bool) (x : member) : bool := Bool.eqb (is_positive x) sign.
Definition chooses (C : list N) (x : member) : bool := match open_rows C x with _ :: _ :: _ => true | _ => false end.

(** The part of the child that the picks fix, and the members that answer with a mixture. *)
Record challenge := { tested : list N; fixed_part : row; answering : list member }.

Fixpoint picked_sums (C : list N) (members : list member) : list row :=
  match members with
  | [] => [[]]
  | x :: rest => let sums := picked_sums C rest in flat_map (fun p => map (plus (scale (fst x) p)) sums) (open_rows C x)
  end.

Definition challenges_by (C : list N) (members : list member) (sign : bool) : list challenge :=
  let answers x := negb (has_sign sign x) && chooses C x in
  map (fun x => {| tested := C; fixed_part := x; answering := filter answers members |})
      (picked_sums C (filter (fun x => negb (answers x)) members)).

Definition challenging_signs (C : list N) (members : list member) : list bool :=
  match filter (fun sign => existsb (fun x => has_sign sign x && chooses C x) members) [true; false] with
  | [] => [true]
  | signs => signs
  end.

Definition challenges_under (members : list member) (C : list N) : list challenge :=
  let open := filter (fun x => negb (is_nil (open_rows C x))) members in
  flat_map (challenges_by C open) (challenging_signs C open).

Definition labels_of_members (members : list member) : list N := sort (flat_map (fun x => map fst (snd x)) members).

Definition singles_suffice (members : list member) : bool :=
  let L := labels_of_members members in
  forallb (fun x => same (labels (snd x)) L) members &&
  forallb (fun sign => (count (filter (has_sign sign) members) <=? 1)%N) [true; false].

Definition tests_of_members (sets : bool) (members : list member) : list (list N) :=
  sort (tests_within (sets && negb (singles_suffice members)) (labels_of_members members)).

Lemma sum_split {X} (f : X -> Q) p l : sum f l == sum f (filter (fun x => negb (p x)) l) + sum f (filter p l).
Proof. induction l as [|a l IH]; simpl; [ring|]. destruct (p a); simpl; lra. Qed.

(** * Some listed challenge bounds each term *)

Section Term.
  (** [value x] is what the term adds at the member [x], and [u] is v − c. *)
  Variables (value : member -> Q) (u : vector).

  Definition some_move (C : list N) (x : member) : Prop := exists p, In p (open_rows C x) /\ value x <= fst x * dot p u.
  Definition every_move (C : list N) (x : member) : Prop := forall p, In p (open_rows C x) -> value x <= fst x * dot p u.

  Definition dominates (members : list member) (ch : challenge) : Prop :=
    (forall x, In x (answering ch) -> every_move (tested ch) x) /\
    sum value members <= dot (fixed_part ch) u + sum value (answering ch).

  Lemma picked_sums_sound C members : (forall x, In x members -> some_move C x) ->
    exists y, In y (picked_sums C members) /\ sum value members <= dot y u.
  Proof.
    induction members as [|x l IH]; intros H; [exists []; split; [now left|easy]|].
    destruct IH as (y & Hy & L); [auto with datatypes|]. destruct (H x) as (p & Hp & K); [now left|].
    exists (plus (scale (fst x) p) y). split; [apply in_flat_map; eauto using in_map|].
    rewrite dot_plus, dot_scale. simpl. lra.
  Qed.

  (** [friend] is the sign of the leaders. *)
  Lemma challenges_under_sound friend C members :
    (forall x, In x members -> open_rows C x = [] -> value x == 0) ->
    (forall x, In x members -> open_rows C x <> [] -> has_sign friend x = true -> some_move C x) ->
    (forall x, In x members -> has_sign friend x = false -> every_move C x) ->
    exists ch, In ch (challenges_under members C) /\ dominates members ch.
  Proof.
    intros Hnone Hleaders Hothers. unfold challenges_under. cbv zeta. set (open := filter _ members).
    assert (Hopen : forall x, In x open -> In x members /\ some_move C x).
    { intros x [Hx K]%filter_In. split; trivial. destruct (has_sign friend x) eqn:Z.
      - apply Hleaders; trivial. intros E. now rewrite E in K.
      - specialize (Hothers x Hx Z). unfold some_move, every_move in *. destruct (open_rows C x) as [|p ?]; [easy|]. eauto with datatypes. }
    assert (Hsum : sum value members == sum value open).
    { rewrite (sum_split value (fun x => is_nil (open_rows C x))). fold open. rewrite (sum_zero _ (filter _ members)); [ring|].
      intros x [? ?%is_nil_true]%filter_In. auto. }
    clearbody open.
    assert (exists sign, In sign (challenging_signs C open) /\
      forall x, In x open -> chooses C x = true -> has_sign friend x = true -> sign = friend) as (sign & Hsign & Hlead).
    { unfold challenging_signs. set (signs := filter _ [true; false]).
      destruct (existsb (fun x => has_sign friend x && chooses C x) open) eqn:Z.
      - exists friend. split; trivial. assert (K : In friend signs) by (apply filter_In; split; [destruct friend; simpl; auto|trivial]).
        now destruct signs.
      - exists (hd true signs). split; [destruct signs; now left|]. intros x Hx Hc Hs.
        apply not_true_iff_false in Z. destruct Z. apply existsb_exists. exists x. now rewrite Hc, Hs. }
    set (answers := fun x => negb (has_sign sign x) && chooses C x).
    destruct (picked_sums_sound C (filter (fun x => negb (answers x)) open)) as (y & Hy & L); [now intros x [[]%Hopen _]%filter_In|].
    exists {| tested := C; fixed_part := y; answering := filter answers open |}. split.
    - apply in_flat_map. exists sign. split; trivial. apply in_map_iff. now exists y.
    - split; cbn [tested fixed_part answering]; [|rewrite Hsum, (sum_split value answers); lra].
      intros x [Hx [Hs%negb_true_iff Hc]%andb_prop]%filter_In. apply Hothers; [now apply Hopen|].
      apply not_true_is_false. intros K. rewrite (Hlead x Hx Hc K) in Hs. congruence.
  Qed.
End Term.

Lemma in_labels_of_members members a : In a (labels_of_members members) <-> exists x p, In x members /\ In (a, p) (snd x).
Proof.
  unfold labels_of_members. rewrite in_sort, in_flat_map. split.
  - intros (x & ? & ([b p] & <- & ?)%in_map_iff). eauto.
  - intros (x & p & ? & K). exists x. split; trivial. apply (in_map fst _ _ K).
Qed.

Section Tests.
  Variables (S : system) (A : N -> bool) (friend : bool) (u : vector) (members : list member).
  Hypothesis HA : test S A.

  Definition term_value (x : member) : Q := fst x * moved friend (offered A (snd x)) u.

  (** Under [C] the same members move as under [A], and the leaders keep their moves. *)
  Definition stands_for (C : list N) : Prop := (forall a, among C a = true -> A a = true) /\
    forall x, In x members -> offered A (snd x) <> [] ->
      open_rows C x <> [] /\ (has_sign friend x = true -> some_move term_value u C x).

  Lemma stands_for_sound C : stands_for C -> exists ch, In ch (challenges_under members C) /\ dominates term_value u members ch.
  Proof.
    intros [Hsub H].
    assert (Hrows : forall x p, In p (open_rows C x) -> In p (offered A (snd x))).
    { intros x p (a & ? & ?%Hsub)%in_offered. apply in_offered. eauto. }
    apply (challenges_under_sound _ _ friend).
    - intros x Hx Z. unfold term_value. destruct (nil_or_not (offered A (snd x))) as [->|K]; [rewrite moved_nil; ring|].
      now destruct (H x Hx K).
    - intros x Hx Z. apply H; trivial. intros E. specialize (Hrows x). rewrite E in Hrows.
      destruct (open_rows C x) as [|p ?]; [easy|]. apply (Hrows p). now left.
    - intros x _ Hsign p Hp%Hrows. unfold term_value.
      destruct (moved_attained friend (offered A (snd x)) u) as (best & _ & -> & K); [intros E; now rewrite E in Hp|].
      specialize (K p Hp). unfold has_sign, is_positive in Hsign. destruct (positive_spec (fst x)), friend; try easy; nra.
  Qed.

  Lemma listed_test x0 : In x0 members -> offered A (snd x0) <> [] -> exists C, In C (tests_of_members (sets S) members) /\ stands_for C.
  Proof.
    intros Hx0 Hsome. unfold tests_of_members. set (L := labels_of_members members).
    assert (Hbest : forall x, In x members -> offered A (snd x) <> [] ->
      exists a p, In (a, p) (snd x) /\ A a = true /\ In a L /\ term_value x == fst x * dot p u).
    { intros x Hx K. destruct (moved_attained friend _ u K) as (p & (a & Hp & Ha)%in_offered & E & _).
      exists a, p. repeat split; trivial; [apply in_labels_of_members; eauto|unfold term_value; now rewrite E]. }
    assert (Hkeeps : forall C x a p, In (a, p) (snd x) -> among C a = true -> In p (open_rows C x)) by (intros; apply in_offered; eauto).
    destruct (singles_suffice members) eqn:Z.
    - apply andb_prop in Z as [Hsame Hcount]. rewrite andb_false_r.
      assert (Hone : forall x y, In x members -> In y members -> has_sign friend x = true -> has_sign friend y = true -> x = y).
      { intros x y Hx Hy Sx Sy. assert (K : (count (filter (has_sign friend) members) <=? 1)%N = true)
          by (apply (all_in Hcount); destruct friend; simpl; auto).
        apply N.leb_le in K. rewrite count_length in K.
        pose proof (proj2 (filter_In _ _ _) (conj Hx Sx)) as Kx. pose proof (proj2 (filter_In _ _ _) (conj Hy Sy)) as Ky.
        destruct (filter (has_sign friend) members) as [|z [|]]; [easy| |simpl length in K; lia].
        destruct Kx as [<-|[]], Ky as [<-|[]]; trivial. }
      assert (exists y, In y members /\ offered A (snd y) <> [] /\
        forall x, In x members -> offered A (snd x) <> [] -> has_sign friend x = true -> x = y) as (y & Hy & Ky & Hleader).
      { destruct (existsb (fun x => has_sign friend x && negb (is_nil (offered A (snd x)))) members) eqn:Z.
        - apply existsb_exists in Z as (y & Hy & [Sy K]%andb_prop). exists y. split; trivial. split; [intros E; now rewrite E in K|auto].
        - exists x0. repeat split; trivial. intros x Hx K Sx. apply not_true_iff_false in Z. destruct Z.
          apply existsb_exists. exists x. rewrite Sx. now destruct (offered A (snd x)). }
      destruct (Hbest y Hy Ky) as (a & p & Hp & Ha & HL & E). assert (Haa : among [a] a = true) by (apply among_in; now left).
      exists [a]. split; [apply in_sort, in_map_iff; eauto|]. split; [now intros b [<-|[]]%among_in|].
      intros x Hx K. split; [|intros ->%Hleader; trivial; exists p; split; [eauto|lra]].
      apply (all_in Hsame), same_eq in Hx. fold L in Hx. rewrite <- Hx in HL.
      apply in_sort, in_map_iff in HL as ([b r] & Eb & Hr). simpl in Eb. subst b. apply (Hkeeps [a]) in Hr; trivial. intros Z. now rewrite Z in Hr.
    - rewrite andb_true_r. destruct (narrow_within S A L (test_narrow S A HA)) as (C & HC & E).
      assert (Hin : forall a, In a L -> A a = true -> among C a = true) by (intros a K%among_in Ha; now rewrite <- E, K).
      exists C. split.
      { apply in_sort. destruct HC as [<-|]; trivial. destruct (Hbest x0 Hx0 Hsome) as (a & _ & _ & Ha & HL & _). discriminate (Hin a HL Ha). }
      split; [intros a; rewrite <- E; now intros []%andb_prop|]. intros x Hx K.
      destruct (Hbest x Hx K) as (a & p & Hp & Ha & HL & Ep). apply (Hkeeps C) in Hp; auto.
      split; [intros Z'; now rewrite Z' in Hp|exists p; split; [trivial|lra]].
  Qed.

  Lemma term_challenged : sum term_value members == 0 \/
    exists ch, In ch (flat_map (challenges_under members) (tests_of_members (sets S) members)) /\ dominates term_value u members ch.
  Proof.
    destruct (all_or_one (fun x => offered A (snd x) = []) (fun x => offered A (snd x) <> []) members) as [H|(x & Hx & K)].
    - intros x _. apply nil_or_not.
    - left. apply sum_zero. intros x Z%H. unfold term_value. rewrite Z, moved_nil. ring.
    - right. destruct (listed_test x Hx K) as (C & HC & (ch & ? & ?)%stands_for_sound). exists ch. split; trivial. apply in_flat_map. eauto.
  Qed.
End Tests.
