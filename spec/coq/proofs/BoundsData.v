(** What the conclusion [Bounds] holds: section 6 of spec/format.md, with its numbers looked up.
    Nobody has checked these data. *)
Require Import Semantics.

Record answer := { mixtures : list row; cover : row }.
Record claim := { claimed_row : row; claimed_bound : Q; answers : list answer }.

Record term := { term_test : list N; friend : bool; next : row }.
Record low_entry := { low_value : Q; low_rank : N; low_picks : list N }.
Record trial_offer := { like : N; score : Q; offer_terms : list term; low_table : list (N * low_entry); high_table : row }.

Record bounds := {
  lower : Q; upper : Q;
  left_root : row; right_root : row; claims : list claim;
  mirrored : bool; trial_root : row; trial_offers : list trial_offer
}.
