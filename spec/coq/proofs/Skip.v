(** The rules SkipMixture, SkipChoice and SkipMatch. *)
Require Export Matrix Termination.

(** A silent point of [c] that may return at once, repeated until it leaves. *)
Definition leaving (c : N) (p : move) : row :=
  let back := product (snd p) (unit_vector c) in
  if is_silent p && positive_number back && positive_number (1 - back)
  then scale (lowest (/ (1 - back))) (minus (snd p) [(c, back)]) else snd p.

Definition without_returns (S : system) : system :=
  {| sets := sets S; size := size S; look := look S;
     moves := get [] (memo (fun c => map (fun p => (fst p, leaving c p)) (moves S c)) (size S)) |}.

Lemma moves_without_returns S c : finite S -> moves (without_returns S) c = map (fun p => (fst p, leaving c p)) (moves S c).
Proof. intros HS. cbn [moves without_returns]. rewrite get_memo. now destruct (N.ltb_spec c (size S)) as [|[_ ->]%HS]. Qed.

Lemma solves_without_returns S A v w : finite S -> solves (without_returns S) A v w -> solves S A v w.
Proof.
  intros HS H c. generalize (H c). apply (solved_image (leaving c)); [now rewrite moves_without_returns|].
  intros p _. unfold leaving, gain. cbv zeta. cbn [snd]. change (is_silent (fst p, ?m)) with (is_silent p).
  set (back := product _ _). destruct (is_silent p), (positive_number back), (positive_spec (1 - back));
    cbn [andb]; try (exists 1; split; [easy|ring]).
  exists (1 - back). split; trivial. rewrite dot_scale, lowest_eq, dot_minus. simpl. field. lra.
Qed.

Section Row.
  (** [S'] has the points of the basis states. *)
  Variables (S : system) (E : N -> row) (S' : system).

  (** The points that a match picks, with their weights. *)
  Fixpoint picked (a : N) (mixture : row) (picks : list N) : result (list (row * Q)) :=
    match mixture, picks with
    | [], [] => Ok []
    | (c, q) :: mixture, i :: picks =>
        match get None (table_of (map Some (moves S' c ++ [staying c]))) i with
        | Some p => require "SkipMatch" (fst p =? a)%N ;; rest <- picked a mixture picks ;; Ok ((snd p, q) :: rest)
        | None => Rejected "SkipMatch"
        end
    | _, _ => Rejected "SkipMatch"
    end.

  Definition check_match (mixture : row) (p : move) (picks : list N) : result unit :=
    parts <- picked (fst p) mixture picks ;; require "SkipMatch" (same (times parts (fun m => m)) (snd p)).

  Definition check_skipped (s : N) (matches : list (list N)) : result unit :=
    let mixture := E s in
    let own := points S E s in
    let inert := same (silent, mixture) in
    require "SkipMixture" (forallb (fun e => positive_number (snd e)) mixture) ;;
    check_look S E S' s ;;
    require "SkipChoice" (existsb inert own ||
      (count own <=? 1)%N && forallb (fun e => (count (moves S' (fst e)) =? count own)%N) mixture) ;;
    each_pair "SkipMatch" (check_match mixture) (filter (fun p => negb (inert p)) own) matches.

  Definition available (a c : N) (p : row) : Prop := In (a, p) (moves S' c) \/ (a, p) = staying c.

  Definition matched (mixture : row) (p : move) : Prop := exists parts,
    Forall2 (fun e part => snd part = snd e /\ available (fst p) (fst e) (fst part)) mixture parts /\
    forall v, dot (snd p) v == dot parts (fun m => dot m v).

  Lemma picked_sound a mixture : forall picks, ensures (picked a mixture picks)
    (Forall2 (fun e part => snd part = snd e /\ available a (fst e) (fst part)) mixture).
  Proof.
    induction mixture as [|[c q] mixture IH]; intros [|i picks]; try constructor. cbn [picked].
    destruct (get None _ i) as [[b p]|] eqn:G; [|easy]. need <-%N.eqb_eq. call IH as rest Hrest.
    constructor; trivial. split; trivial. revert G. apply table_of_in; [easy|].
    intros ? (k & <- & [|[|[]]]%in_app_or)%in_map_iff [= ->]; [now left|now right].
  Qed.

  Lemma check_match_sound mixture p picks : proves (check_match mixture p picks) (matched mixture p).
  Proof.
    unfold check_match. call picked_sound as parts H. need K%same_eq. exists parts. split; trivial.
    intros v. rewrite <- K. apply dot_times.
  Qed.

  Section Solution.
    Variables (A : N -> bool) (x w : vector).
    Hypothesis Hw : solves S' A x w.

    Lemma matched_at_most mixture p : (forall c q, In (c, q) mixture -> 0 < q) -> matched mixture p ->
      is_open A p = true -> gain x w p <= dot mixture w.
    Proof.
      intros Hpositive (parts & H & K) Hopen. unfold gain. rewrite K. clear K.
      induction H as [|[c q] [m r] mixture parts [Er Hm] _ IH]; simpl in *; [lra|]. subst r.
      assert (L : gain x w (fst p, m) <= w c) by (destruct Hm as [| ->]; [now apply Hw|rewrite gain_staying; lra]).
      unfold gain in L. change (is_silent (fst p, m)) with (is_silent p) in L. cbn [snd] in L.
      assert (0 < q) by eauto. specialize (IH ltac:(eauto)). nra.
    Qed.

    (** Without a choice, the mixture has the value of the point if that is open, and otherwise 0. *)
    Lemma matched_forced mixture p : (forall c q, In (c, q) mixture -> exists k, moves S' c = [k]) -> matched mixture p ->
      dot mixture w == if is_open A p then gain x w p else 0.
    Proof.
      intros Hone (parts & H & K). transitivity (if is_open A p then dot parts (fun m => gain x w (fst p, m)) else 0).
      2: { destruct is_open; [symmetry; apply K|easy]. }
      clear K. induction H as [|[c q] [m r] mixture parts [Er Hm] _ IH]; simpl in *; [now destruct is_open|]. subst r.
      assert (L : w c == if is_open A (fst p, m) then gain x w (fst p, m) else 0).
      { destruct Hm as [Hm| ->]; [|unfold staying at 1; now rewrite open_silent, gain_staying].
        destruct (Hone c q) as [k Hk]; auto. pose proof (Hw c) as W. rewrite Hk in *. destruct Hm as [->|[]]. now apply solved_single. }
      change (is_open A (fst p, m)) with (is_open A p) in L. rewrite IH, L by eauto. destruct is_open; ring.
    Qed.
  End Solution.

  Lemma check_skipped_sound s matches : proves (check_skipped s matches) (carried S S' E s).
  Proof.
    unfold check_skipped. cbv zeta. need Hmixture. call check_look_sound as ? Hlook. need Hchoice.
    call (each_pair_sound (matched (E s)) _ _ (check_match_sound (E s))) as ? Hmatches. split; trivial. intros A x w _ Hw.
    assert (H : forall p, In p (points S E s) -> p = (silent, E s) \/ matched (E s) p).
    { intros p Hp. destruct (same (silent, E s) p) eqn:Z; [left; now apply same_eq in Z|right].
      apply Hmatches, filter_In. now rewrite Z. }
    apply orb_prop in Hchoice as [(? & Hin & <-%same_eq)%existsb_exists|[Hfew%N.leb_le Hcounts]%andb_prop].
    - split; [|right; exists (silent, E s); now rewrite open_silent, gain_silent].
      intros p [->|]%H; [rewrite gain_silent; intros; lra|]. apply matched_at_most; trivial.
      intros c q K%(all_in Hmixture). simpl in K. now destruct (positive_spec q).
    - assert (K : forall c q, In (c, q) (E s) -> length (moves S' c) = length (points S E s)).
      { intros c q K%(all_in Hcounts)%N.eqb_eq. rewrite !count_length in K. cbn [fst] in K. lia. }
      rewrite count_length in Hfew. destruct (points S E s) as [|p [|]]; [| |simpl length in Hfew; lia].
      + split; [easy|]. left. split; [easy|]. apply dot_zero. intros c q Z%K%length_zero_iff_nil.
        destruct (Hw c) as [_ [[]|(m & Hm & _)]]; trivial. now rewrite Z in Hm.
      + apply solved_single. destruct (H p) as [->|]; [now left|now rewrite open_silent, gain_silent|].
        apply matched_forced; trivial. intros c q Z%K. destruct (moves S' c) as [|k [|]]; eauto; easy.
  Qed.
End Row.

Definition check_skip (g : goal) (rows : list (N * (row * list (list N)))) : result goal :=
  let S := system_of_goal g in
  check_termination S ;;
  matrix <- expand (size S) rows ;;
  let (basis, E) := matrix in
  let given := table_of_pairs rows in
  let S' := quotient S E basis in
  reduce g (fun _ => true) E basis (without_returns S') (fun s =>
    match given s with None => check_copy S E S' s | Some (_, matches) => check_skipped S E S' s matches end).

Theorem Skip_sound g rows : regular (system_of_goal g) -> ensures (check_skip g rows) (reduces g).
Proof.
  intros HS. unfold check_skip. cbv zeta. call (Termination_sound _ (proj1 HS)) as ? Hterm. pass. destruct out0 as [basis E].
  set (S' := quotient _ E basis). assert (Hfinite : finite S') by apply system_of_finite.
  apply (reduce_sound (carried (system_of_goal g) S' E)); [trivial|..].
  - intros c Hc. rewrite moves_without_returns by trivial. destruct (Hfinite c Hc) as [? ->]. now split.
  - intros s. destruct table_of_pairs as [[]|]; [apply check_skipped_sound|apply check_copy_sound].
  - intros ? ? H. apply reduction_lemma; trivial. intros s [Hlook K]%H. split; auto using solves_without_returns.
Qed.
