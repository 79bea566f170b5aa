(** The conclusions Stable and Minimal, with the rules MinimalRank and MinimalPivot. *)
Require Export Formula.

Definition identity (s : N) : row := [(s, 1)].

Lemma identity_spans U own : spans U own own identity.
Proof. split; [now intros s j q ? [[= <- _]|]|]. intros v _. exists v. intros s _. simpl. ring. Qed.

Theorem Stable_sound S own : correct (Vw S) (MatrixOf own) (RankAtMost own).
Proof. exists identity. apply identity_spans. Qed.

Section Pivots.
  Variables (S : system) (p : Z).

  (** The state holds the pivots still to come, and the states of the others. *)
  Definition visit_pivot (state : list (N * N) * table bool) (index : N) (m : row) :=
    match state with
    | ((node, s) :: rest, taken) =>
        if negb (node =? index)%N then Ok state else
        let q := product m (unit_vector s) in
        require "MinimalPivot" (forallb (fun e => has_remainder p (snd e) && negb (get false taken (fst e))) m) ;;
        require "MinimalPivot" (negb (divides p (Qnum q))) ;;
        Ok (rest, put s true taken)
    | _ => Ok state
    end.

  (** V takes any values on these states, and by a multiple of [p] if the values are such. *)
  Definition free_on (taken : table bool) : Prop :=
    forall target : vector, exists v, Vw S v /\
      (forall s, get false taken s = true -> v s == target s) /\
      ((forall s, get false taken s = true -> null p (target s)) -> forall s, null p (v s)).

  Hypothesis Hp : modulus p.

  Lemma free_on_nothing : free_on empty.
  Proof.
    exists (fun _ => 0). split; [apply Vw_zero|]. split; [intros s; now rewrite get_empty|].
    intros. now apply null_zero.
  Qed.

  Lemma visit_pivot_sound state index m : free_on (snd state) -> known S p (entry m) ->
    ensures (visit_pivot state index m) (fun state => free_on (snd state)).
  Proof.
    destruct state as [[|[node s] rest] taken]; [easy|]. intros Hfree (u & Hu & Hnear).
    cbn [visit_pivot snd] in *. destruct negb; [easy|]. cbv zeta. need Hm. need Hunit%negb_true_iff.
    assert (Hwhole : forall t, whole p (entry m t)).
    { intros t. clear - Hm Hp. induction m as [|[j q] m IH]; [apply (whole_integer p Hp 0)|].
      apply andb_prop in Hm as [[Hq%has_remainder_whole _]%andb_prop Hm%IH]. rewrite entry_cons.
      apply whole_plus; trivial. destruct N.eqb; trivial. apply (whole_integer p Hp 0). }
    (* Clear [u] exactly on the earlier pivots, which leaves its remainders as they are. *)
    destruct (Hfree u) as (error & Verror & Eerror & Nerror).
    assert (Hclose : forall t, null p (u t + -1 * error t - entry m t)).
    { intros t. apply (null_difference p Hp _ (error t) _ (Hnear t)); [|ring]. apply Nerror. intros j Hj.
      eapply null_proper; [|apply (Hnear j)]. rewrite entry_absent; [ring|].
      intros (e & <- & [_ H]%(all_in Hm)%andb_prop)%in_map_iff. now rewrite Hj in H. }
    destruct (invertible p Hp (u s + -1 * error s) (product m (unit_vector s))) as (r & Hr & Er); trivial.
    { rewrite product_eq. apply Hclose. }
    intros target. destruct (Hfree target) as (v & Hv & Ev & Nv). cbn [snd].
    exists (fun t => v t + ((target s - v s) * r) * (u t + -1 * error t)).
    split; [now repeat apply Vw_linear|]. split.
    - intros t. rewrite get_put. destruct (N.eqb_spec t s) as [->|_]; intros Ht.
      + transitivity (v s + (target s - v s) * ((u s + -1 * error s) * r)); [|rewrite Er]; ring.
      + rewrite (Eerror t Ht), (Ev t Ht). ring.
    - intros Htarget t. setoid_rewrite get_put in Htarget.
      assert (N0 : forall j, null p (v j)) by (apply Nv; intros j Hj; apply Htarget; now destruct N.eqb).
      apply (null_proper p _ (v t + r * (u t + -1 * error t - entry m t + entry m t) * (target s - v s))); [ring|].
      apply null_linear; auto using whole_times, whole_plus, null_whole.
      apply (null_difference p Hp (target s) (v s)); try easy. apply Htarget. now rewrite N.eqb_refl.
  Qed.
End Pivots.

Definition modulus_of (given : option N) : result Z :=
  match given with None => Ok 0%Z | Some p => require "MinimalPrime" (is_prime (Z.of_N p)) ;; Ok (Z.of_N p) end.

Definition check_minimal (S : system) (limits : counts) (given : option N) (nodes : list node)
    (pivots : list (N * N)) (own : N) : result verdict :=
  check_visible S ;;
  p <- modulus_of given ;;
  require "MinimalRank" (count pivots =? size S)%N ;;
  indices (count nodes) pivots ;;
  state <- run_formula S limits p (visit_pivot p) nodes (pivots, empty) ;;
  require "MinimalRank" (forallb (get false (snd state)) (range own)) ;;
  Ok (Rank own).

Theorem Minimal_sound S limits given nodes pivots own : regular S ->
  ensures (check_minimal S limits given nodes pivots own) (correct (Vw S) (MatrixOf own)).
Proof.
  intros HS. unfold check_minimal. pass. apply (ensures_bind _ _ modulus).
  { destruct given; [|apply modulus_0]. unfold modulus_of. need H. now apply prime_modulus. }
  intros p Hp. pass. pass. apply (ensures_bind _ _ (fun state => free_on S p (snd state))).
  { apply run_formula_sound; auto using visit_pivot_sound. now apply free_on_nothing. }
  intros state Hfree. need Hall. exists identity. split; [apply identity_spans|]. split; intros y.
  - destruct (Hfree y) as (v & Hv & E & _). exists v. split; trivial.
    intros s ->%in_range%(all_in Hall)%E. simpl. ring.
  - intros H j Hj%H. simpl in Hj. lra.
Qed.
