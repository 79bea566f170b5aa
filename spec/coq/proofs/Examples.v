(** Examples that Coq computes itself. The first is that of section 5 of spec/format.md. *)
Require Import Checker.

Definition words (l : list N) : list N := flat_map (fun w => [w; 0; 0; 0]%N) l.

Definition example_statement : list N :=
  words [1; 4;  1; 0; 1; 1; 0; 1; 1; 1;  1; 0; 1; 0;  1; 0; 1; 1; 0; 1; 0; 1;  1; 0; 1; 1; 0; 2; 0; 2; 1; 2;
         0; 1; 3; 1; 2; 0; 2; 2; 2]%N ++ [49; 47; 49; 59; 49; 47; 50; 59]%N.  (* 1/1;1/2; *)

Example statement_is_read :
  (r <- read_statement example_statement ;;
   let S := fst r in Ok (sets S, map (fun s => (look S s, moves S s)) (range (size S)), snd r)) =
  Ok (true, [([(0%N, 1)], [(0%N, [(1%N, 1)])]);
             ([(0%N, 1)], []);
             ([(0%N, 1)], [(0%N, [(0%N, 1)])]);
             ([(0%N, 1)], [(0%N, [(0%N, 1#2); (1%N, 1#2)])])],
      Comparison [(3%N, 1)] [(0%N, 1#2); (2%N, 1#2)]).
Proof. vm_compute. reflexivity. Qed.

(** The row r = 1/2 p + 1/2 [other], with zeros for the two hashes. *)
Definition example_certificate (other : N) : list N :=
  (magic ++ words [1] ++ repeat 0 32 ++
   [1; 1; 1; 3; 2;  0; 0; 1; 1; 1; 2;  other; 0; 1; 1; 1; 2;  0; 0] ++ repeat 0 32)%N.

Example proof_is_accepted : check true example_statement (example_certificate 2) = Ok Equivalent.
Proof. vm_compute. reflexivity. Qed.

Example forgery_is_rejected : check true example_statement (example_certificate 1) = Rejected "Cancel".
Proof. vm_compute. reflexivity. Qed.

(** With hidden steps: s tosses a silent three-sided coin until it gives h or t, which then loop with a
    and b. The question is whether s equals a mixture of h and t, with weights given by their ranks
    among [values]. *)
Definition retry_statement (rank_of_h : N) (values : list N) : list N :=
  (words [1; 3;  1; 0; 1; 1] ++ [255; 255; 255; 255] ++ words [3; 0; 2; 1; 2; 2; 2] ++
   words [1; 0; 1; 1; 0; 1; 1; 1;  1; 0; 1; 1; 1; 1; 2; 1;  0; 1; 0; 1; 2; 1; rank_of_h; 2; 3] ++
   [49; 47; 49; 59; 49; 47; 51; 59] ++ values)%N.  (* 1/1;1/3; *)

Definition halves : list N := retry_statement 3 [49; 47; 50; 59]%N.  (* 1/2; *)
Definition thirds : list N := retry_statement 2 [50; 47; 51; 59]%N.  (* 2/3; *)

(** The Skip row s = 1/[below] h + [above]/[below] t. *)
Definition skip_certificate (above below : N) : list N :=
  (magic ++ words [2] ++ repeat 0 32 ++
   [1; 3; 1; 0; 2;  1; 0; 1; 1; 1; below;  2; 0; 1; above; 1; below;  0; 0] ++ repeat 0 32)%N.

Example hidden_steps_are_skipped : check true halves (skip_certificate 1 2) = Ok Equivalent.
Proof. vm_compute. reflexivity. Qed.

Example a_false_outcome_is_rejected : check true thirds (skip_certificate 2 3) = Rejected "SkipMatch".
Proof. vm_compute. reflexivity. Qed.
