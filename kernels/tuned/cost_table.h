/* What the steps of `tuned` take, in nanoseconds: in plain C, with AVX2 and with AVX-512. These
 * steer its speed, and never a result. `make fit-costs` rewrites the numbers of the FITTED lines,
 * which come from a 2 GHz Skylake virtual machine. It cannot see the GIVEN ones, which are from
 * profiles. */
/* clang-format off */
FITTED(impact_line, 13, 1.8, 3.05) /* one dense term, for one line of documents */
FITTED(impact_term, 0.5, 0.5, 0.252) /* one dense term in one strip, apart from its lines */
FITTED(run_line, 25, 4, 1.29) /* the multiply of one run, for one line */
FITTED(sums_line, 10, 4, 2.13) /* writing and adding the sums of one line */
FITTED(strip, 60, 60, 107) /* one query in one strip, apart from its terms */
FITTED(far_line, 4, 4, 6.33) /* a line that is fetched in order from beyond the cache */
FITTED(missed_line, 2.5, 2.5, 1.74) /* a line of impacts that has left the cache */
FITTED(missed_postings, 2.5, 2.5, 3.36) /* the same for a line of postings */
FITTED(scan_group, 22, 9, 5.01) /* collecting from one group */
FITTED(list_start, 22, 15, 16.1) /* one list, apart from its postings */
FITTED(posting, 2.4, 1.7, 1.82) /* adding one */
FITTED(walk_posting, 2, 2, 2.98) /* collecting by one */
FITTED(clear_line, 3, 3, 15.5) /* zeroing one */
FITTED(visit, 200, 200, 228) /* of one query to one tile */
FITTED(index_posting, 18, 18, 26.1) /* both passes over a feature of S */
FITTED(index_impact, 12, 12, 14.3) /* storing its impact */
FITTED(stream_feature, 5, 5, 4.9) /* one feature of a streamed document, apart from its lines */
FITTED(stream_line, 40, 7, 5.81) /* one of those lines */
FITTED(query_term, 6, 6, 10.1) /* preparing one */
FITTED(order_term, 20, 20, 31) /* what sorting it by weight adds to that */
FITTED(rescore, 150, 150, 279) /* one candidate, apart from its features */
FITTED(rescore_feature, 3.5, 3.5, 1.82) /* one of those */
FITTED(mutual_candidate, 400, 400, 676) /* what a row gets from later queries, for each of its k */
FITTED(exact_posting, 2.8, 2.8, 3.21) /* adding one in double */
FITTED(exact_list, 20, 20, 8.25) /* one such list, apart from its postings */
FITTED(exact_scan, 0.8, 0.8, 0.603) /* collecting from one document */
FITTED(exact_select, 10, 10, 15.3) /* one document with a score, in a query's first tile */
FITTED(exact_entrant, 200, 200, 144) /* one that displaces a neighbour */
GIVEN(pruned_visit, 300, 300, 300) /* what pruning adds to a visit */
GIVEN(direct_index, 5, 5, 5) /* one feature of the side that "direct" indexes */
GIVEN(direct_list, 12, 12, 12) /* one of its lists, apart from the postings */
GIVEN(direct_posting, 6, 6, 6) /* one of those, with its offer */
GIVEN(direct_saving, 12, 12, 12) /* what the other methods spend more on a feature of the other side */
GIVEN(planning, 3e6, 3e6, 3e6) /* what they spend at least: a plan, and fresh memory */
/* clang-format on */
