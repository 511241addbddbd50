-- A database of format 1, frozen: never edit it. Most rows of the two largest tables are left out.
create schema coded;
CREATE TABLE coded.corpus(corpus_id INTEGER, "parallel" BOOLEAN, "name" VARCHAR, hash VARCHAR, first_line INTEGER, lines INTEGER);
CREATE TABLE coded."dictionary"(f INTEGER, e INTEGER, count DOUBLE);
CREATE TABLE coded.hmm_count(model_id INTEGER, f INTEGER, e INTEGER, p FLOAT);
CREATE TABLE coded.hmm_prefix_count(model_id INTEGER, f INTEGER, e INTEGER, p FLOAT);
CREATE TABLE coded.hmm_word(model_id INTEGER, side VARCHAR, word_id INTEGER, prefix INTEGER, jump_row INTEGER, frequency FLOAT, prefix_share FLOAT, linked FLOAT, prefix_linked FLOAT, t_null FLOAT, low_bits UBIGINT, high_bits UBIGINT);
CREATE TABLE coded.iteration(model_id INTEGER, iteration INTEGER, log_likelihood DOUBLE, "seconds" DOUBLE);
CREATE TABLE coded.length_count(model_id INTEGER, m SMALLINT, l SMALLINT, pairs BIGINT);
CREATE TABLE coded.link(line INTEGER, "source" SMALLINT, "target" SMALLINT);
CREATE TABLE coded.model(model_id INTEGER, "name" VARCHAR, direction VARCHAR, corpus VARCHAR, settings VARCHAR, facts VARCHAR);
CREATE TABLE coded.ngram(n UTINYINT, h4 INTEGER, h3 INTEGER, h2 INTEGER, h1 INTEGER, word INTEGER, count BIGINT, p DOUBLE, backoff DOUBLE);
CREATE TABLE coded.parameter(model_id INTEGER, kind VARCHAR, a INTEGER, b INTEGER, c INTEGER, p DOUBLE);
CREATE TABLE coded.phrase("source" VARCHAR, "target" VARCHAR, count INTEGER, p_source FLOAT, lex_source FLOAT, p_target FLOAT, lex_target FLOAT, previous_monotone FLOAT, previous_swap FLOAT, next_monotone FLOAT, next_swap FLOAT);
CREATE TABLE coded.q(model_id INTEGER, m SMALLINT, l SMALLINT, i SMALLINT, j SMALLINT, p DOUBLE);
CREATE TABLE coded.sentence(corpus_id INTEGER, "parallel" BOOLEAN, line INTEGER, file_line INTEGER, id VARCHAR, "source" INTEGER[], "target" INTEGER[], source_text VARCHAR USING COMPRESSION ZSTD, target_text VARCHAR USING COMPRESSION ZSTD);
CREATE TABLE coded.setting("name" VARCHAR, "value" VARCHAR);
CREATE TABLE coded.spelling(side VARCHAR, word_id INTEGER, spelling VARCHAR, count BIGINT, line_initial BIGINT, clings_left BIGINT, clings_right BIGINT);
CREATE TABLE coded.t(model_id INTEGER, f INTEGER, e INTEGER, p DOUBLE);
CREATE TABLE coded.t_history(model_id INTEGER, iteration INTEGER, f INTEGER, e INTEGER, p DOUBLE);
CREATE TABLE coded.weight(model VARCHAR, feature VARCHAR, weight DOUBLE);
CREATE TABLE coded.word(side VARCHAR, word_id INTEGER, word VARCHAR, count BIGINT);
CREATE VIEW coded.named_parameter AS SELECT model."name" AS model, model.direction, CASE  WHEN ((model.direction = 'forward')) THEN ('target') ELSE 'source' END AS given_side, parameter.* FROM coded.parameter INNER JOIN coded.model USING (model_id);
CREATE VIEW coded.target_or_marker AS (SELECT word_id, word FROM coded.word WHERE (side = 'target')) UNION ALL (SELECT * FROM (VALUES (1, '<sentence start>'), (2, '<sentence end>'), (3, '<unknown word>')) AS valueslist);
CREATE VIEW distortion AS SELECT model, direction, (a < 32) AS opens_cept, CASE  WHEN (((model = 'ibm4') AND (a < 32))) THEN (a) ELSE NULL END AS given_class, CASE  WHEN ((model != 'ibm3')) THEN (b) ELSE NULL END AS generated_class, (c - 30) AS "distance", p FROM coded.named_parameter WHERE (kind = 'placement');
CREATE VIEW fertility AS SELECT model, direction, word, b AS fertility, p FROM coded.named_parameter INNER JOIN coded.word ON (((word.side = given_side) AND (word.word_id = a))) WHERE (kind = 'fertility');
CREATE VIEW given_links AS SELECT line, CAST("source" AS INTEGER) AS "source", CAST("target" AS INTEGER) AS "target" FROM coded.link;
CREATE VIEW jumps AS WITH named AS (SELECT model, model_id, kind[:6] AS side, a AS jump_row, (b - 7) AS jump, p FROM coded.named_parameter WHERE (kind ~~ '% jump')), frequent AS (SELECT model_id, side, jump_row, word FROM coded.hmm_word INNER JOIN coded.word USING (side, word_id) WHERE (jump_row > 2)) SELECT model, CASE  WHEN ((side = 'target')) THEN ('forward') ELSE 'reverse' END AS direction, list_value('first', 'last', 'other', 'word')[(least(jump_row, 3) + 1)] AS kind, word, jump, p FROM named INNER JOIN (SELECT model_id, direction AS run, settings FROM coded.model) USING (model_id) LEFT JOIN frequent USING (model_id, side, jump_row) WHERE (((jump_row <= 2) OR (word IS NOT NULL)) AND (run = CASE  WHEN (((settings ~~ '%"independent": true%') AND (side = 'source'))) THEN ('reverse') ELSE 'forward' END));
CREATE VIEW models AS SELECT "name" AS model, "nullif"(direction, '') AS direction, settings, facts FROM coded.model;
CREATE VIEW ngrams AS SELECT CAST(n AS INTEGER) AS n, concat_ws(' ', w4.word, w3.word, w2.word, w1.word) AS context, w0.word, count, CAST(sum(count) OVER (PARTITION BY n, h4, h3, h2, h1) AS BIGINT) AS context_total, p, backoff FROM coded.ngram INNER JOIN coded.target_or_marker AS w0 ON ((ngram.word = w0.word_id)) LEFT JOIN coded.target_or_marker AS w1 ON ((h1 = w1.word_id)) LEFT JOIN coded.target_or_marker AS w2 ON ((h2 = w2.word_id)) LEFT JOIN coded.target_or_marker AS w3 ON ((h3 = w3.word_id)) LEFT JOIN coded.target_or_marker AS w4 ON ((h4 = w4.word_id));
CREATE VIEW phrases AS SELECT * EXCLUDE (next_monotone, next_swap), ((1 - previous_monotone) - previous_swap) AS previous_discontinuous, next_monotone, next_swap, ((1 - next_monotone) - next_swap) AS next_discontinuous FROM coded.phrase;
CREATE VIEW q AS SELECT model."name" AS model, model.direction, CAST(j AS INTEGER) AS j, CAST(i AS INTEGER) AS i, CAST(l AS INTEGER) AS l, CAST(m AS INTEGER) AS m, p FROM coded.q INNER JOIN coded.model USING (model_id);
CREATE VIEW sentences AS SELECT CASE  WHEN (sentence."parallel") THEN (sentence.line) ELSE NULL END AS line, corpus."name" AS corpus, sentence.file_line, sentence.id, sentence.source_text AS "source", sentence.target_text AS "target", len(sentence."source") AS source_length, len(sentence."target") AS target_length FROM coded.sentence INNER JOIN coded.corpus USING (corpus_id);
CREATE VIEW t AS WITH by_side AS (SELECT model."name" AS model, model.direction, CASE  WHEN ((model.direction = 'forward')) THEN (f) ELSE e END AS source_id, CASE  WHEN ((model.direction = 'forward')) THEN (e) ELSE f END AS target_id, p FROM coded.t INNER JOIN coded.model USING (model_id)), source_word AS (SELECT word_id AS source_id, word AS "source" FROM coded.word WHERE (side = 'source')), target_word AS (SELECT word_id AS target_id, word AS "target" FROM coded.word WHERE (side = 'target')) SELECT model, direction, "source", "target", p FROM by_side LEFT JOIN source_word USING (source_id) LEFT JOIN target_word USING (target_id);
CREATE VIEW t_history AS SELECT model."name" AS model, model.direction, iteration, source_word.word AS "source", target_word.word AS "target", p FROM coded.t_history INNER JOIN coded.model USING (model_id) LEFT JOIN (SELECT * FROM coded.word WHERE (side = 'source')) AS source_word ON ((source_word.word_id = CASE  WHEN ((direction = 'forward')) THEN (f) ELSE e END)) LEFT JOIN (SELECT * FROM coded.word WHERE (side = 'target')) AS target_word ON ((target_word.word_id = CASE  WHEN ((direction = 'forward')) THEN (e) ELSE f END));
CREATE VIEW training_log AS SELECT model."name" AS model, model.direction, iteration.iteration, log_likelihood, "seconds" FROM coded.iteration INNER JOIN coded.model USING (model_id);
CREATE VIEW vocabulary AS SELECT side, word_id AS id, word, count FROM coded.word;
CREATE VIEW weights AS SELECT * FROM coded.weight;
CREATE VIEW word_classes AS SELECT model, direction, side, word, CAST(p AS INTEGER) AS "class" FROM coded.named_parameter INNER JOIN coded.word ON (((kind = (side || ' class')) AND (word_id = a)));
insert into coded.corpus values
(1,True,'the given text','7485d5a734ce7a1842f16e98c731632b4ac395ff1738dad7ea1f557b63276c93',1,6);
insert into coded.dictionary values
(5,5,10);
insert into coded.hmm_count values
(6,4,4,4.995),(6,5,5,12.98),(6,6,6,2.997),(6,7,8,1.989),(6,8,9,1.988),(6,9,11,0.9989),(6,9,12,0.9942),(6,10,7,1.999),(6,11,10,0.9998);
insert into coded.hmm_prefix_count values
(6,4,4,4.995),(6,5,5,12.98),(6,6,6,2.997),(6,7,8,1.989),(6,8,9,1.988),(6,9,11,0.9989),(6,9,12,0.9942),(6,10,7,1.999),(6,11,10,0.9998);
insert into coded.hmm_word values
(6,'source',0,0,2,0.04167,1,0,0,0.03944,1,1),(6,'source',1,1,2,0.04167,1,0,0,0.03944,1,1),(6,'source',2,2,2,0.04167,1,0,0,0.03944,1,1),
(6,'source',3,3,2,0.04167,1,0,0,0.03944,1,1),(6,'source',4,4,3,0.2083,1,4.995,4.995,0.202,0,17592186306560),
(6,'source',5,5,4,0.125,1,12.98,12.98,0.135,8589934592,567382359670784),(6,'source',6,6,5,0.125,1,2.997,2.997,0.1208,2251801961168896,2199023255552),
(6,'source',7,7,6,0.08333,1,1.989,1.989,0.08943,8192,39582419128320),(6,'source',8,8,7,0.08333,1,1.988,1.988,0.08998,558345748480,35667968),
(6,'source',9,9,8,0.08333,1,1.993,1.993,0.08541,2684387328,2199560134656),(6,'source',10,10,9,0.08333,1,1.999,1.999,0.08013,0,2748779593728),
(6,'source',11,11,10,0.04167,1,0.9998,0.9998,0.0396,0,33554464),(6,'target',0,0,2,0.04167,1,0,0,0.03944,1,1),
(6,'target',1,1,2,0.04167,1,0,0,0.03944,1,1),(6,'target',2,2,2,0.04167,1,0,0,0.03944,1,1),(6,'target',3,3,2,0.04167,1,0,0,0.03944,1,1),
(6,'target',4,4,3,0.2083,1,4.995,4.995,0.202,0,17592186306560),(6,'target',5,5,4,0.125,1,12.98,12.98,0.135,8589934592,567382359670784),
(6,'target',6,6,5,0.125,1,2.997,2.997,0.1208,2147483680,281474976710656),(6,'target',7,7,6,0.08333,1,1.999,1.999,0.08013,34359738368,1),
(6,'target',8,8,7,0.08333,1,1.989,1.989,0.08943,16384,8623505408),(6,'target',9,9,8,0.08333,1,1.988,1.988,0.08998,7320565597601796,70368744177664),
(6,'target',10,10,9,0.04167,1,0.9998,0.9998,0.0396,0,33554464),(6,'target',11,11,10,0.04167,1,0.9989,0.9989,0.04049,562958543355904,38654705664),
(6,'target',12,12,11,0.04167,1,0.9942,0.9942,0.04492,565148976676864,38654705664);
insert into coded.iteration values
(1,1,-33.95,0.1064),(1,2,-31.57,0.1054),(1,3,-30.35,0.1197),(1,4,-29.35,0.1164),(2,1,-28.56,0.1822),(2,2,-15.06,0.1409),(2,3,-4.664,0.123),
(2,4,-1.583,0.1468),(4,1,-22.16,0.1812),(4,2,-2.992,0.173),(4,3,-2.693,0.2908),(5,50,-35.9,0.1334),(5,100,-37.13,0.04514),(5,150,-34.25,0.04509),
(5,200,-31.47,0.1013),(6,1,-33.44,0.1128),(6,2,-15.64,0.1183),(6,3,-14.01,0.1201),(7,1,-33.44,0.1128),(7,2,-15.64,0.1183),(7,3,-14.01,0.1201),
(8,1,-4.17,0.1006),(8,2,-4.194,0.08065),(8,3,-4.2,0.05385),(9,1,-5.776,0.08369),(9,2,-5.639,0.07477),(9,3,-5.638,0.04974),(10,1,-4.192,0.08144),
(10,2,-4.192,0.1125);
insert into coded.length_count values
(1,2,2,1),(1,3,3,2),(1,4,4,3),(2,2,2,1),(2,3,3,2),(2,4,4,3),(4,2,2,1),(4,3,3,2),(4,4,4,3);
insert into coded.link values
(1,0,0),(1,1,1),(1,2,2),(1,2,3),(1,3,2),(1,3,3),(2,0,0),(2,1,1),(2,2,2),(2,2,3),(2,3,2),(2,3,3),(3,0,0),(3,1,1),(3,2,2),(3,2,3),(3,3,2),(3,3,3),
(4,0,0),(4,1,1),(4,1,2),(4,2,1),(4,2,2),(5,0,0),(5,1,1),(5,1,2),(5,2,1),(5,2,2),(6,0,0),(6,0,1),(6,1,0),(6,1,1);
insert into coded.model values
(1,'ibm1','forward','6cfa0695d7e5ff09698babae3a172123','{"init": "cooccurrence", "keep_iterations": true, "max_length": 100, "prune": null}','{"empty_pairs": 0, "iteration_limit": 4, "iterations": 4, "long_pairs": 0, "pairs": 6, "stopped": "iteration limit", "tolerance": 1e-06}'),
(2,'ibm2','forward','6cfa0695d7e5ff09698babae3a172123','{"keep_iterations": true, "max_length": 100, "parent": "422a2dab80ee", "prune": null}','{"empty_pairs": 0, "iteration_limit": 4, "iterations": 4, "long_pairs": 0, "pairs": 6, "stopped": "iteration limit", "tolerance": 1e-06}'),
(4,'diagonal','forward','6cfa0695d7e5ff09698babae3a172123','{"keep_iterations": false, "max_length": 100, "prune": null}','{"empty_pairs": 0, "iteration_limit": 3, "iterations": 3, "long_pairs": 0, "p_null": 0.08, "pairs": 6, "stopped": "iteration limit", "tension": 13.9728515625, "tolerance": 1e-06}'),
(5,'bayes','forward','6cfa0695d7e5ff09698babae3a172123','{"max_length": 100, "parent": "422a2dab80ee", "prune": null, "seed": 0}','{"empty_pairs": 0, "iteration_limit": 200, "iterations": 200, "long_pairs": 0, "pairs": 6, "stopped": "iteration limit", "tolerance": 1e-06}'),
(6,'hmm','forward','6cfa0695d7e5ff09698babae3a172123','{"dictionary": "11684412334628215613", "independent": false, "max_length": 100, "prune": null, "warm_up": 3}','{"empty_pairs": 0, "iteration_limit": 3, "iterations": 3, "long_pairs": 0, "pairs": 6, "stopped": "iteration limit", "tolerance": 1e-06}'),
(7,'hmm','reverse','6cfa0695d7e5ff09698babae3a172123','{"dictionary": "11684412334628215613", "independent": false, "max_length": 100, "prune": null, "warm_up": 3}','{"empty_pairs": 0, "iteration_limit": 3, "iterations": 3, "long_pairs": 0, "pairs": 6, "stopped": "iteration limit", "tolerance": 1e-06}'),
(8,'ibm3','forward','6cfa0695d7e5ff09698babae3a172123','{"max_length": 100, "parent": "854e0bed4ebe", "prune": null}','{"empty_pairs": 0, "iteration_limit": 3, "iterations": 3, "long_pairs": 0, "pairs": 6, "stopped": "iteration limit", "tolerance": 1e-06}'),
(9,'ibm4','forward','6cfa0695d7e5ff09698babae3a172123','{"max_length": 100, "parent": "71904457c206", "prune": null}','{"empty_pairs": 0, "iteration_limit": 3, "iterations": 3, "long_pairs": 0, "pairs": 6, "stopped": "iteration limit", "tolerance": 1e-06}'),
(10,'ibm5','forward','6cfa0695d7e5ff09698babae3a172123','{"max_length": 100, "parent": "dcf2dfc9008a", "prune": null}','{"empty_pairs": 0, "iteration_limit": 2, "iterations": 2, "long_pairs": 0, "pairs": 6, "stopped": "iteration limit", "tolerance": 1e-06}'),
(11,'phrase','forward','6cfa0695d7e5ff09698babae3a172123','{"links": "hmm", "max_length": 100, "parent": "854e0bed4ebe", "pruned": false}','{"pairs": 6, "phrase_pairs": 32}'),
(3,'lm','','6cfa0695d7e5ff09698babae3a172123','{"alpha": null, "automatic": true, "order": 5, "smoothing": "kneser-ney"}','{"alpha": null, "ngrams": [12, 17, 18, 14, 8], "p_max": 0.9578877005347594, "vocabulary": 11}'),
(12,'links','','6cfa0695d7e5ff09698babae3a172123','{"digest": "4910998831879027672"}','{"links": 32}');
insert into coded.ngram values
(1,0,0,0,0,1,0,0,0.5),(1,0,0,0,0,2,6,0.1016,1),(1,0,0,0,0,3,0,0.04278,1),(1,0,0,0,0,4,5,0.1898,0.375),(1,0,0,0,0,5,3,0.1016,0.5),
(1,0,0,0,0,6,3,0.07219,0.5),(1,0,0,0,0,7,2,0.07219,0.5),(1,0,0,0,0,8,2,0.1016,0.5),(1,0,0,0,0,9,2,0.1016,0.5),(1,0,0,0,0,10,1,0.07219,0.5),
(1,0,0,0,0,11,1,0.07219,0.5),(1,0,0,0,0,12,1,0.07219,0.5),(2,0,0,0,1,6,3,0.2861,0.5),(2,0,0,0,1,7,2,0.2028,0.5),(2,0,0,0,1,11,1,0.1194,0.5),
(2,0,0,0,4,2,5,0.6631,1),(2,0,0,0,5,4,1,0.2616,0.5),(2,0,0,0,5,9,1,0.2175,0.5),(2,0,0,0,5,12,1,0.2028,0.5),(2,0,0,0,6,5,2,0.3008,0.5),
(2,0,0,0,6,8,1,0.3008,0.5),(2,0,0,0,7,5,1,0.3008,0.5),(2,0,0,0,7,8,1,0.3008,0.5),(2,0,0,0,8,4,1,0.3449,0.5),(2,0,0,0,8,9,1,0.3008,0.5),
(2,0,0,0,9,4,2,0.5949,0.5),(2,0,0,0,10,2,1,0.5508,1),(2,0,0,0,11,10,1,0.5361,0.5),(2,0,0,0,12,4,1,0.5949,0.5),(3,0,0,1,6,5,2,0.4837,0.5),
(3,0,0,1,6,8,1,0.3171,0.5),(3,0,0,1,7,5,1,0.4004,0.5),(3,0,0,1,7,8,1,0.4004,0.5),(3,0,0,1,11,10,1,0.768,0.5),(3,0,0,5,4,2,1,0.8316,1),
(3,0,0,5,9,4,1,0.7975,0.5),(3,0,0,5,12,4,1,0.7975,0.5),(3,0,0,6,5,4,1,0.3808,0.5),(3,0,0,6,5,9,1,0.3587,0.5),(3,0,0,6,8,9,1,0.6504,0.5),
(3,0,0,7,5,12,1,0.6014,0.5),(3,0,0,7,8,4,1,0.6725,0.5),(3,0,0,8,4,2,1,0.8316,1),(3,0,0,8,9,4,1,0.7975,0.5),(3,0,0,9,4,2,2,0.8316,1),
(3,0,0,11,10,2,1,0.7754,1),(3,0,0,12,4,2,1,0.8316,1),(4,0,1,6,5,4,1,0.4404,0.5),(4,0,1,6,5,9,1,0.4294,0.5),(4,0,1,6,8,9,1,0.8252,0.5),
(4,0,1,7,5,12,1,0.8007,0.5),(4,0,1,7,8,4,1,0.8362,0.5),(4,0,1,11,10,2,1,0.8877,1),(4,0,5,9,4,2,1,0.9158,1),(4,0,5,12,4,2,1,0.9158,1),
(4,0,6,5,4,2,1,0.9158,1),(4,0,6,5,9,4,1,0.8987,0.5),(4,0,6,8,9,4,1,0.8987,0.5),(4,0,7,5,12,4,1,0.8987,0.5),(4,0,7,8,4,2,1,0.9158,1),
(4,0,8,9,4,2,1,0.9158,1),(5,1,6,5,4,2,1,0.9579,1),(5,1,6,5,9,4,1,0.9494,1),(5,1,6,8,9,4,1,0.9494,1),(5,1,7,5,12,4,1,0.9494,1),(5,1,7,8,4,2,1,0.9579,1),
(5,6,5,9,4,2,1,0.9579,1),(5,6,8,9,4,2,1,0.9579,1),(5,7,5,12,4,2,1,0.9579,1);
insert into coded.parameter values
(5,'total',0,0,0,2.407),(5,'total',4,0,0,4.867),(5,'total',5,0,0,2.953),(5,'total',6,0,0,2.187),(5,'total',7,0,0,1.96),(5,'total',8,0,0,1.967),
(5,'total',9,0,0,1.227),(5,'total',10,0,0,0.86),(5,'total',11,0,0,0.8267),(5,'total',12,0,0,0.7467),(6,'source jump',0,0,0,0.01333),
(6,'source jump',0,1,0,0.01333),(6,'source jump',0,2,0,0.01333),(6,'source jump',0,3,0,0.01333),(6,'source jump',0,4,0,0.01333),
(6,'source jump',0,5,0,0.01333),(6,'source jump',0,6,0,0.01333),(6,'source jump',0,7,0,0.01333),(6,'source jump',0,8,0,0.813),
(6,'source jump',0,9,0,0.01361),(6,'source jump',0,10,0,0.01336),(6,'source jump',0,11,0,0.01334),(6,'source jump',0,12,0,0.01333),
(6,'source jump',0,13,0,0.01333),(6,'source jump',0,14,0,0.01333),(6,'source jump',1,0,0,0.01333),(6,'source jump',1,1,0,0.01333),
(6,'source jump',1,2,0,0.01333),(6,'source jump',1,3,0,0.01333),(6,'source jump',1,4,0,0.01333),(6,'source jump',1,5,0,0.01333),
(6,'source jump',1,6,0,0.01333),(6,'source jump',1,7,0,0.01333),(6,'source jump',1,8,0,0.813),(6,'source jump',1,9,0,0.01362),
(6,'source jump',1,10,0,0.01336),(6,'source jump',1,11,0,0.01335),(6,'source jump',1,12,0,0.01333),(6,'source jump',1,13,0,0.01333),
(6,'source jump',1,14,0,0.01333),(6,'source jump',2,0,0,0.05709),(6,'source jump',2,1,0,0.05709),(6,'source jump',2,2,0,0.05709),
(6,'source jump',2,3,0,0.05709),(6,'source jump',2,4,0,0.05709),(6,'source jump',2,5,0,0.05709),(6,'source jump',2,6,0,0.0571),
(6,'source jump',2,7,0,0.05713),(6,'source jump',2,8,0,0.2005),(6,'source jump',2,9,0,0.0573),(6,'source jump',2,10,0,0.0571),
(6,'source jump',2,11,0,0.05709),(6,'source jump',2,12,0,0.05709),(6,'source jump',2,13,0,0.05709),(6,'source jump',2,14,0,0.05709),
(6,'target jump',0,0,0,0.01333),(6,'target jump',0,1,0,0.01333),(6,'target jump',0,2,0,0.01333),(6,'target jump',0,3,0,0.01333),
(6,'target jump',0,4,0,0.01333),(6,'target jump',0,5,0,0.01333),(6,'target jump',0,6,0,0.01333),(6,'target jump',0,7,0,0.01333),
(6,'target jump',0,8,0,0.813),(6,'target jump',0,9,0,0.01362),(6,'target jump',0,10,0,0.01337),(6,'target jump',0,11,0,0.01334),
(6,'target jump',0,12,0,0.01333),(6,'target jump',0,13,0,0.01333),(6,'target jump',0,14,0,0.01333),(6,'target jump',1,0,0,0.01333),
(6,'target jump',1,1,0,0.01333),(6,'target jump',1,2,0,0.01333),(6,'target jump',1,3,0,0.01333),(6,'target jump',1,4,0,0.01333),
(6,'target jump',1,5,0,0.01333),(6,'target jump',1,6,0,0.01333),(6,'target jump',1,7,0,0.01333),(6,'target jump',1,8,0,0.813),
(6,'target jump',1,9,0,0.01364),(6,'target jump',1,10,0,0.01336),(6,'target jump',1,11,0,0.01335),(6,'target jump',1,12,0,0.01333),
(6,'target jump',1,13,0,0.01333),(6,'target jump',1,14,0,0.01333),(6,'target jump',2,0,0,0.05709),(6,'target jump',2,1,0,0.05709),
(6,'target jump',2,2,0,0.05709),(6,'target jump',2,3,0,0.05709),(6,'target jump',2,4,0,0.05709),(6,'target jump',2,5,0,0.05709),
(6,'target jump',2,6,0,0.0571),(6,'target jump',2,7,0,0.05714),(6,'target jump',2,8,0,0.2005),(6,'target jump',2,9,0,0.05731),
(6,'target jump',2,10,0,0.0571),(6,'target jump',2,11,0,0.05709),(6,'target jump',2,12,0,0.05709),(6,'target jump',2,13,0,0.05709),
(6,'target jump',2,14,0,0.05709),(7,'source jump',0,0,0,0.01333),(7,'source jump',0,1,0,0.01333),(7,'source jump',0,2,0,0.01333),
(7,'source jump',0,3,0,0.01333),(7,'source jump',0,4,0,0.01333),(7,'source jump',0,5,0,0.01333),(7,'source jump',0,6,0,0.01333),
(7,'source jump',0,7,0,0.01333),(7,'source jump',0,8,0,0.813),(7,'source jump',0,9,0,0.01361),(7,'source jump',0,10,0,0.01336),
(7,'source jump',0,11,0,0.01334),(7,'source jump',0,12,0,0.01333),(7,'source jump',0,13,0,0.01333),(7,'source jump',0,14,0,0.01333),
(7,'source jump',1,0,0,0.01333),(7,'source jump',1,1,0,0.01333),(7,'source jump',1,2,0,0.01333),(7,'source jump',1,3,0,0.01333),
(7,'source jump',1,4,0,0.01333),(7,'source jump',1,5,0,0.01333),(7,'source jump',1,6,0,0.01333),(7,'source jump',1,7,0,0.01333),
(7,'source jump',1,8,0,0.813),(7,'source jump',1,9,0,0.01362),(7,'source jump',1,10,0,0.01336),(7,'source jump',1,11,0,0.01335),
(7,'source jump',1,12,0,0.01333),(7,'source jump',1,13,0,0.01333),(7,'source jump',1,14,0,0.01333),(7,'source jump',2,0,0,0.05709),
(7,'source jump',2,1,0,0.05709),(7,'source jump',2,2,0,0.05709),(7,'source jump',2,3,0,0.05709),(7,'source jump',2,4,0,0.05709),
(7,'source jump',2,5,0,0.05709),(7,'source jump',2,6,0,0.0571),(7,'source jump',2,7,0,0.05713),(7,'source jump',2,8,0,0.2005),
(7,'source jump',2,9,0,0.0573),(7,'source jump',2,10,0,0.0571),(7,'source jump',2,11,0,0.05709),(7,'source jump',2,12,0,0.05709),
(7,'source jump',2,13,0,0.05709),(7,'source jump',2,14,0,0.05709),(7,'target jump',0,0,0,0.01333),(7,'target jump',0,1,0,0.01333),
(7,'target jump',0,2,0,0.01333),(7,'target jump',0,3,0,0.01333),(7,'target jump',0,4,0,0.01333),(7,'target jump',0,5,0,0.01333),
(7,'target jump',0,6,0,0.01333),(7,'target jump',0,7,0,0.01333),(7,'target jump',0,8,0,0.813),(7,'target jump',0,9,0,0.01362),
(7,'target jump',0,10,0,0.01337),(7,'target jump',0,11,0,0.01334),(7,'target jump',0,12,0,0.01333),(7,'target jump',0,13,0,0.01333),
(7,'target jump',0,14,0,0.01333),(7,'target jump',1,0,0,0.01333),(7,'target jump',1,1,0,0.01333),(7,'target jump',1,2,0,0.01333),
(7,'target jump',1,3,0,0.01333),(7,'target jump',1,4,0,0.01333),(7,'target jump',1,5,0,0.01333),(7,'target jump',1,6,0,0.01333),
(7,'target jump',1,7,0,0.01333),(7,'target jump',1,8,0,0.813),(7,'target jump',1,9,0,0.01364),(7,'target jump',1,10,0,0.01336),
(7,'target jump',1,11,0,0.01335),(7,'target jump',1,12,0,0.01333),(7,'target jump',1,13,0,0.01333),(7,'target jump',1,14,0,0.01333),
(7,'target jump',2,0,0,0.05709),(7,'target jump',2,1,0,0.05709),(7,'target jump',2,2,0,0.05709),(7,'target jump',2,3,0,0.05709),
(7,'target jump',2,4,0,0.05709),(7,'target jump',2,5,0,0.05709),(7,'target jump',2,6,0,0.0571),(7,'target jump',2,7,0,0.05714),
(7,'target jump',2,8,0,0.2005),(7,'target jump',2,9,0,0.05731),(7,'target jump',2,10,0,0.0571),(7,'target jump',2,11,0,0.05709),
(7,'target jump',2,12,0,0.05709),(7,'target jump',2,13,0,0.05709),(7,'target jump',2,14,0,0.05709),(8,'fertility',0,0,0,0.05062),
(8,'fertility',0,1,0,0.9488),(8,'fertility',0,2,0,0.0004737),(8,'fertility',0,3,0,4.737e-05),(8,'fertility',0,4,0,4.737e-06),
(8,'fertility',0,5,0,4.737e-07),(8,'fertility',0,6,0,4.737e-08),(8,'fertility',0,7,0,4.737e-09),(8,'fertility',0,8,0,4.738e-10),
(8,'fertility',0,9,0,4.743e-11),(8,'fertility',4,0,0,0.0405),(8,'fertility',4,1,0,0.9591),(8,'fertility',4,2,0,0.0003789),
(8,'fertility',4,3,0,3.789e-05),(8,'fertility',4,4,0,3.789e-06),(8,'fertility',4,5,0,3.789e-07),(8,'fertility',4,6,0,3.789e-08),
(8,'fertility',4,7,0,3.79e-09),(8,'fertility',4,8,0,3.79e-10),(8,'fertility',4,9,0,3.794e-11),(8,'fertility',5,0,0,0.04601),
(8,'fertility',5,1,0,0.9535),(8,'fertility',5,2,0,0.0004119),(8,'fertility',5,3,0,4.119e-05),(8,'fertility',5,4,0,4.119e-06),
(8,'fertility',5,5,0,4.119e-07),(8,'fertility',5,6,0,4.119e-08),(8,'fertility',5,7,0,4.119e-09),(8,'fertility',5,8,0,4.12e-10),
(8,'fertility',5,9,0,4.124e-11),(8,'fertility',6,0,0,0.04402),(8,'fertility',6,1,0,0.9555),(8,'fertility',6,2,0,0.0004119),
(8,'fertility',6,3,0,4.119e-05),(8,'fertility',6,4,0,4.119e-06),(8,'fertility',6,5,0,4.119e-07),(8,'fertility',6,6,0,4.119e-08),
(8,'fertility',6,7,0,4.119e-09),(8,'fertility',6,8,0,4.12e-10),(8,'fertility',6,9,0,4.124e-11),(8,'fertility',7,0,0,0.04602),
(8,'fertility',7,1,0,0.9535),(8,'fertility',7,2,0,0.0004306),(8,'fertility',7,3,0,4.306e-05),(8,'fertility',7,4,0,4.306e-06),
(8,'fertility',7,5,0,4.306e-07),(8,'fertility',7,6,0,4.306e-08),(8,'fertility',7,7,0,4.306e-09),(8,'fertility',7,8,0,4.307e-10),
(8,'fertility',7,9,0,4.312e-11),(8,'fertility',8,0,0,0.04639),(8,'fertility',8,1,0,0.9531),(8,'fertility',8,2,0,0.0004306),
(8,'fertility',8,3,0,4.306e-05),(8,'fertility',8,4,0,4.306e-06),(8,'fertility',8,5,0,4.306e-07),(8,'fertility',8,6,0,4.306e-08),
(8,'fertility',8,7,0,4.306e-09),(8,'fertility',8,8,0,4.307e-10),(8,'fertility',8,9,0,4.312e-11),(8,'fertility',9,0,0,0.0467),
(8,'fertility',9,1,0,0.9528),(8,'fertility',9,2,0,0.0004306),(8,'fertility',9,3,0,4.306e-05),(8,'fertility',9,4,0,4.306e-06),
(8,'fertility',9,5,0,4.306e-07),(8,'fertility',9,6,0,4.306e-08),(8,'fertility',9,7,0,4.306e-09),(8,'fertility',9,8,0,4.307e-10),
(8,'fertility',9,9,0,4.312e-11),(8,'fertility',10,0,0,0.04821),(8,'fertility',10,1,0,0.9513),(8,'fertility',10,2,0,0.0004511),
(8,'fertility',10,3,0,4.511e-05),(8,'fertility',10,4,0,4.511e-06),(8,'fertility',10,5,0,4.511e-07),(8,'fertility',10,6,0,4.511e-08),
(8,'fertility',10,7,0,4.511e-09),(8,'fertility',10,8,0,4.512e-10),(8,'fertility',10,9,0,4.517e-11),(8,'fertility',11,0,0,0.04821),
(8,'fertility',11,1,0,0.9513),(8,'fertility',11,2,0,0.0004511),(8,'fertility',11,3,0,4.511e-05),(8,'fertility',11,4,0,4.511e-06),
(8,'fertility',11,5,0,4.511e-07),(8,'fertility',11,6,0,4.511e-08),(8,'fertility',11,7,0,4.511e-09),(8,'fertility',11,8,0,4.512e-10),
(8,'fertility',11,9,0,4.517e-11),(8,'fertility',12,0,0,0.04821),(8,'fertility',12,1,0,0.9513),(8,'fertility',12,2,0,0.0004511),
(8,'fertility',12,3,0,4.511e-05),(8,'fertility',12,4,0,4.511e-06),(8,'fertility',12,5,0,4.511e-07),(8,'fertility',12,6,0,4.511e-08),
(8,'fertility',12,7,0,4.511e-09),(8,'fertility',12,8,0,4.512e-10),(8,'fertility',12,9,0,4.517e-11),(8,'placement',0,0,28,0.001865),
(8,'placement',0,0,29,0.002072),(8,'placement',0,0,30,0.9603),(8,'placement',0,0,31,0.002072),(8,'placement',0,0,32,0.001865),
(8,'total',0,0,0,0.06875),(8,'total',4,0,0,5),(8,'total',5,0,0,2.954),(8,'total',6,0,0,3),(8,'total',7,0,0,2),(8,'total',8,0,0,1.992),
(8,'total',9,0,0,1.985),(8,'total',10,0,0,1),(8,'total',11,0,0,1),(8,'total',12,0,0,1),(9,'fertility',0,0,0,0.04738),(9,'fertility',0,1,0,0.9521),
(9,'fertility',0,2,0,0.0004737),(9,'fertility',0,3,0,4.737e-05),(9,'fertility',0,4,0,4.737e-06),(9,'fertility',0,5,0,4.737e-07),
(9,'fertility',0,6,0,4.737e-08),(9,'fertility',0,7,0,4.737e-09),(9,'fertility',0,8,0,4.738e-10),(9,'fertility',0,9,0,4.743e-11),
(9,'fertility',4,0,0,0.0379),(9,'fertility',4,1,0,0.9617),(9,'fertility',4,2,0,0.0003789),(9,'fertility',4,3,0,3.789e-05),
(9,'fertility',4,4,0,3.789e-06),(9,'fertility',4,5,0,3.789e-07),(9,'fertility',4,6,0,3.789e-08),(9,'fertility',4,7,0,3.79e-09),
(9,'fertility',4,8,0,3.79e-10),(9,'fertility',4,9,0,3.794e-11),(9,'fertility',5,0,0,0.04121),(9,'fertility',5,1,0,0.9583),
(9,'fertility',5,2,0,0.0004119),(9,'fertility',5,3,0,4.119e-05),(9,'fertility',5,4,0,4.119e-06),(9,'fertility',5,5,0,4.119e-07),
(9,'fertility',5,6,0,4.119e-08),(9,'fertility',5,7,0,4.119e-09),(9,'fertility',5,8,0,4.12e-10),(9,'fertility',5,9,0,4.124e-11),
(9,'fertility',6,0,0,0.0412),(9,'fertility',6,1,0,0.9583),(9,'fertility',6,2,0,0.0004119),(9,'fertility',6,3,0,4.119e-05),
(9,'fertility',6,4,0,4.119e-06),(9,'fertility',6,5,0,4.119e-07),(9,'fertility',6,6,0,4.119e-08),(9,'fertility',6,7,0,4.119e-09),
(9,'fertility',6,8,0,4.12e-10),(9,'fertility',6,9,0,4.124e-11),(9,'fertility',7,0,0,0.04307),(9,'fertility',7,1,0,0.9564),
(9,'fertility',7,2,0,0.0004306),(9,'fertility',7,3,0,4.306e-05),(9,'fertility',7,4,0,4.306e-06),(9,'fertility',7,5,0,4.306e-07),
(9,'fertility',7,6,0,4.306e-08),(9,'fertility',7,7,0,4.306e-09),(9,'fertility',7,8,0,4.307e-10),(9,'fertility',7,9,0,4.312e-11),
(9,'fertility',8,0,0,0.04307),(9,'fertility',8,1,0,0.9564),(9,'fertility',8,2,0,0.0004306),(9,'fertility',8,3,0,4.306e-05),
(9,'fertility',8,4,0,4.306e-06),(9,'fertility',8,5,0,4.306e-07),(9,'fertility',8,6,0,4.306e-08),(9,'fertility',8,7,0,4.306e-09),
(9,'fertility',8,8,0,4.307e-10),(9,'fertility',8,9,0,4.312e-11),(9,'fertility',9,0,0,0.04307),(9,'fertility',9,1,0,0.9564),
(9,'fertility',9,2,0,0.0004306),(9,'fertility',9,3,0,4.306e-05),(9,'fertility',9,4,0,4.306e-06),(9,'fertility',9,5,0,4.306e-07),
(9,'fertility',9,6,0,4.306e-08),(9,'fertility',9,7,0,4.306e-09),(9,'fertility',9,8,0,4.307e-10),(9,'fertility',9,9,0,4.312e-11),
(9,'fertility',10,0,0,0.04512),(9,'fertility',10,1,0,0.9544),(9,'fertility',10,2,0,0.0004511),(9,'fertility',10,3,0,4.511e-05),
(9,'fertility',10,4,0,4.511e-06),(9,'fertility',10,5,0,4.511e-07),(9,'fertility',10,6,0,4.511e-08),(9,'fertility',10,7,0,4.511e-09),
(9,'fertility',10,8,0,4.512e-10),(9,'fertility',10,9,0,4.517e-11),(9,'fertility',11,0,0,0.04512),(9,'fertility',11,1,0,0.9544),
(9,'fertility',11,2,0,0.0004511),(9,'fertility',11,3,0,4.511e-05),(9,'fertility',11,4,0,4.511e-06),(9,'fertility',11,5,0,4.511e-07),
(9,'fertility',11,6,0,4.511e-08),(9,'fertility',11,7,0,4.511e-09),(9,'fertility',11,8,0,4.512e-10),(9,'fertility',11,9,0,4.517e-11),
(9,'fertility',12,0,0,0.04512),(9,'fertility',12,1,0,0.9544),(9,'fertility',12,2,0,0.0004511),(9,'fertility',12,3,0,4.511e-05),
(9,'fertility',12,4,0,4.511e-06),(9,'fertility',12,5,0,4.511e-07),(9,'fertility',12,6,0,4.511e-08),(9,'fertility',12,7,0,4.511e-09),
(9,'fertility',12,8,0,4.512e-10),(9,'fertility',12,9,0,4.517e-11),(9,'placement',0,0,28,0.003712),(9,'placement',0,0,29,0.004124),
(9,'placement',0,0,30,0.004582),(9,'placement',0,0,31,0.9205),(9,'placement',0,0,32,0.003722),(9,'placement',32,0,31,0.1044),
(9,'placement',32,0,32,0.09398),(9,'source class',4,0,0,1),(9,'source class',5,0,0,2),(9,'source class',6,0,0,3),(9,'source class',7,0,0,4),
(9,'source class',8,0,0,5),(9,'source class',9,0,0,6),(9,'source class',10,0,0,7),(9,'source class',11,0,0,8),(9,'target class',4,0,0,1),
(9,'target class',5,0,0,2),(9,'target class',6,0,0,3),(9,'target class',7,0,0,4),(9,'target class',8,0,0,5),(9,'target class',9,0,0,6),
(9,'target class',10,0,0,7),(9,'target class',11,0,0,8),(9,'target class',12,0,0,9),(9,'total',0,0,0,0.0002333),(9,'total',4,0,0,5),
(9,'total',5,0,0,3),(9,'total',6,0,0,3),(9,'total',7,0,0,2),(9,'total',8,0,0,2),(9,'total',9,0,0,2),(9,'total',10,0,0,1),(9,'total',11,0,0,1),
(9,'total',12,0,0,1),(10,'fertility',0,0,0,0.04737),(10,'fertility',0,1,0,0.9521),(10,'fertility',0,2,0,0.0004737),(10,'fertility',0,3,0,4.737e-05),
(10,'fertility',0,4,0,4.737e-06),(10,'fertility',0,5,0,4.737e-07),(10,'fertility',0,6,0,4.737e-08),(10,'fertility',0,7,0,4.737e-09),
(10,'fertility',0,8,0,4.738e-10),(10,'fertility',0,9,0,4.743e-11),(10,'fertility',4,0,0,0.03789),(10,'fertility',4,1,0,0.9617),
(10,'fertility',4,2,0,0.0003789),(10,'fertility',4,3,0,3.789e-05),(10,'fertility',4,4,0,3.789e-06),(10,'fertility',4,5,0,3.789e-07),
(10,'fertility',4,6,0,3.789e-08),(10,'fertility',4,7,0,3.79e-09),(10,'fertility',4,8,0,3.79e-10),(10,'fertility',4,9,0,3.794e-11),
(10,'fertility',5,0,0,0.04119),(10,'fertility',5,1,0,0.9584),(10,'fertility',5,2,0,0.0004119),(10,'fertility',5,3,0,4.119e-05),
(10,'fertility',5,4,0,4.119e-06),(10,'fertility',5,5,0,4.119e-07),(10,'fertility',5,6,0,4.119e-08),(10,'fertility',5,7,0,4.119e-09),
(10,'fertility',5,8,0,4.12e-10),(10,'fertility',5,9,0,4.124e-11),(10,'fertility',6,0,0,0.04119),(10,'fertility',6,1,0,0.9584),
(10,'fertility',6,2,0,0.0004119),(10,'fertility',6,3,0,4.119e-05),(10,'fertility',6,4,0,4.119e-06),(10,'fertility',6,5,0,4.119e-07),
(10,'fertility',6,6,0,4.119e-08),(10,'fertility',6,7,0,4.119e-09),(10,'fertility',6,8,0,4.12e-10),(10,'fertility',6,9,0,4.124e-11),
(10,'fertility',7,0,0,0.04306),(10,'fertility',7,1,0,0.9565),(10,'fertility',7,2,0,0.0004306),(10,'fertility',7,3,0,4.306e-05),
(10,'fertility',7,4,0,4.306e-06),(10,'fertility',7,5,0,4.306e-07),(10,'fertility',7,6,0,4.306e-08),(10,'fertility',7,7,0,4.306e-09),
(10,'fertility',7,8,0,4.307e-10),(10,'fertility',7,9,0,4.312e-11),(10,'fertility',8,0,0,0.04306),(10,'fertility',8,1,0,0.9565),
(10,'fertility',8,2,0,0.0004306),(10,'fertility',8,3,0,4.306e-05),(10,'fertility',8,4,0,4.306e-06),(10,'fertility',8,5,0,4.306e-07),
(10,'fertility',8,6,0,4.306e-08),(10,'fertility',8,7,0,4.306e-09),(10,'fertility',8,8,0,4.307e-10),(10,'fertility',8,9,0,4.312e-11),
(10,'fertility',9,0,0,0.04306),(10,'fertility',9,1,0,0.9565),(10,'fertility',9,2,0,0.0004306),(10,'fertility',9,3,0,4.306e-05),
(10,'fertility',9,4,0,4.306e-06),(10,'fertility',9,5,0,4.306e-07),(10,'fertility',9,6,0,4.306e-08),(10,'fertility',9,7,0,4.306e-09),
(10,'fertility',9,8,0,4.307e-10),(10,'fertility',9,9,0,4.312e-11),(10,'fertility',10,0,0,0.04511),(10,'fertility',10,1,0,0.9544),
(10,'fertility',10,2,0,0.0004511),(10,'fertility',10,3,0,4.511e-05),(10,'fertility',10,4,0,4.511e-06),(10,'fertility',10,5,0,4.511e-07),
(10,'fertility',10,6,0,4.511e-08),(10,'fertility',10,7,0,4.511e-09),(10,'fertility',10,8,0,4.512e-10),(10,'fertility',10,9,0,4.517e-11),
(10,'fertility',11,0,0,0.04511),(10,'fertility',11,1,0,0.9544),(10,'fertility',11,2,0,0.0004511),(10,'fertility',11,3,0,4.511e-05),
(10,'fertility',11,4,0,4.511e-06),(10,'fertility',11,5,0,4.511e-07),(10,'fertility',11,6,0,4.511e-08),(10,'fertility',11,7,0,4.511e-09),
(10,'fertility',11,8,0,4.512e-10),(10,'fertility',11,9,0,4.517e-11),(10,'fertility',12,0,0,0.04511),(10,'fertility',12,1,0,0.9544),
(10,'fertility',12,2,0,0.0004511),(10,'fertility',12,3,0,4.511e-05),(10,'fertility',12,4,0,4.511e-06),(10,'fertility',12,5,0,4.511e-07),
(10,'fertility',12,6,0,4.511e-08),(10,'fertility',12,7,0,4.511e-09),(10,'fertility',12,8,0,4.512e-10),(10,'fertility',12,9,0,4.517e-11),
(10,'placement',0,0,28,0.003712),(10,'placement',0,0,29,0.004124),(10,'placement',0,0,30,0.004582),(10,'placement',0,0,31,0.9206),
(10,'placement',0,0,32,0.003712),(10,'placement',32,0,31,0.1044),(10,'placement',32,0,32,0.09398),(10,'source class',4,0,0,1),
(10,'source class',5,0,0,2),(10,'source class',6,0,0,3),(10,'source class',7,0,0,4),(10,'source class',8,0,0,5),(10,'source class',9,0,0,6),
(10,'source class',10,0,0,7),(10,'source class',11,0,0,8),(10,'target class',4,0,0,1),(10,'target class',5,0,0,2),(10,'target class',6,0,0,3),
(10,'target class',7,0,0,4),(10,'target class',8,0,0,5),(10,'target class',9,0,0,6),(10,'target class',10,0,0,7),(10,'target class',11,0,0,8),
(10,'target class',12,0,0,9),(10,'total',4,0,0,5),(10,'total',5,0,0,3),(10,'total',6,0,0,3),(10,'total',7,0,0,2),(10,'total',8,0,0,2),
(10,'total',9,0,0,2),(10,'total',10,0,0,1),(10,'total',11,0,0,1),(10,'total',12,0,0,1);
insert into coded.phrase values
('!','!',1,0.3357,1,0.3357,1,0.6,0.2,0.6,0.2),('.','.',5,0.8671,1,0.8671,1,0.8462,0.07692,0.8462,0.07692),
('chat','cat',3,0.7786,1,0.7786,1,0.7778,0.1111,0.7778,0.1111),('chat .','cat .',1,0.3357,1,0.3357,1,0.6,0.2,0.6,0.2),
('chat dort','cat sleeps',1,0.3357,1,0.3357,1,0.6,0.2,0.6,0.2),('chat dort .','cat sleeps .',1,0.3357,1,0.3357,1,0.6,0.2,0.6,0.2),
('chat mange','cat eats',1,0.3357,1,0.3357,0.5,0.6,0.2,0.6,0.2),('chat mange .','cat eats .',1,0.3357,1,0.3357,0.5,0.6,0.2,0.6,0.2),
('chien','dog',2,0.6679,1,0.6679,1,0.7143,0.1429,0.7143,0.1429),('chien .','dog .',1,0.3357,1,0.3357,1,0.6,0.2,0.6,0.2),
('chien dort','dog sleeps',1,0.3357,1,0.3357,1,0.6,0.2,0.6,0.2),('chien dort .','dog sleeps .',1,0.3357,1,0.3357,1,0.6,0.2,0.6,0.2),
('dort','sleeps',2,0.6679,1,0.6679,1,0.7143,0.1429,0.7143,0.1429),('dort .','sleeps .',2,0.6679,1,0.6679,1,0.7143,0.1429,0.7143,0.1429),
('le','the',3,0.7786,1,0.7786,1,0.7778,0.1111,0.7778,0.1111),('le chat','the cat',2,0.6679,1,0.6679,1,0.7143,0.1429,0.7143,0.1429),
('le chat .','the cat .',1,0.3357,1,0.3357,1,0.6,0.2,0.6,0.2),('le chat dort','the cat sleeps',1,0.3357,1,0.3357,1,0.6,0.2,0.6,0.2),
('le chat dort .','the cat sleeps .',1,0.3357,1,0.3357,1,0.6,0.2,0.6,0.2),('le chien','the dog',1,0.3357,1,0.3357,1,0.6,0.2,0.6,0.2),
('le chien dort','the dog sleeps',1,0.3357,1,0.3357,1,0.6,0.2,0.6,0.2),('le chien dort .','the dog sleeps .',1,0.3357,1,0.3357,1,0.6,0.2,0.6,0.2),
('mange','eat',1,0.3571,1,0.1786,0.5,0.6,0.2,0.6,0.2),('mange','eats',1,0.3571,1,0.1786,0.5,0.6,0.2,0.6,0.2),
('mange !','eat !',1,0.3357,1,0.3357,0.5,0.6,0.2,0.6,0.2),('mange .','eats .',1,0.3357,1,0.3357,0.5,0.6,0.2,0.6,0.2),
('un','a',2,0.6679,1,0.6679,1,0.7143,0.1429,0.7143,0.1429),('un chat','a cat',1,0.3357,1,0.3357,1,0.6,0.2,0.6,0.2),
('un chat mange','a cat eats',1,0.3357,1,0.3357,0.5,0.6,0.2,0.6,0.2),('un chat mange .','a cat eats .',1,0.3357,1,0.3357,0.5,0.6,0.2,0.6,0.2),
('un chien','a dog',1,0.3357,1,0.3357,1,0.6,0.2,0.6,0.2),('un chien .','a dog .',1,0.3357,1,0.3357,1,0.6,0.2,0.6,0.2);
insert into coded.q values
(2,2,2,1,0,4.384e-10),(2,2,2,1,1,0.5),(2,2,2,1,2,0.5),(2,2,2,2,0,9.095e-13),(2,2,2,2,1,0.5),(2,2,2,2,2,0.5),(2,3,3,1,0,7.853e-07),(2,3,3,1,1,1),
(2,3,3,1,2,8.111e-09),(2,3,3,1,3,8.46e-07),(2,3,3,2,0,4.615e-07),(2,3,3,2,1,2.138e-09),(2,3,3,2,2,1),(2,3,3,2,3,4.972e-07),(2,3,3,3,0,0.4814),
(2,3,3,3,1,6.927e-06),(2,3,3,3,2,9.397e-06),(2,3,3,3,3,0.5186),(2,4,4,1,0,1.869e-06),(2,4,4,1,1,0.9998),(2,4,4,1,2,6.991e-10),(2,4,4,1,3,0.000218),
(2,4,4,1,4,2.013e-06),(2,4,4,2,0,1.03e-06),(2,4,4,2,1,2.089e-10),(2,4,4,2,2,1),(2,4,4,2,3,1.228e-09),(2,4,4,2,4,1.11e-06),(2,4,4,3,0,2.319e-10),
(2,4,4,3,1,1.02e-06),(2,4,4,3,2,3.032e-13),(2,4,4,3,3,1),(2,4,4,3,4,1.667e-11),(2,4,4,4,0,0.4814),(2,4,4,4,1,8.185e-06),(2,4,4,4,2,1.269e-05),
(2,4,4,4,3,6.575e-09),(2,4,4,4,4,0.5186);
insert into coded.sentence values
(1,True,1,2,'1',[6, 5, 8, 4],[6, 5, 9, 4],'Le chat dort.','The cat sleeps.'),
(1,True,2,3,'2',[6, 7, 8, 4],[6, 8, 9, 4],'Le chien dort.','The dog sleeps.'),
(1,True,3,4,'3',[10, 5, 9, 4],[7, 5, 12, 4],'Un chat mange.','A cat eats.'),(1,True,4,5,'4',[10, 7, 4],[7, 8, 4],'Un chien.','A dog.'),
(1,True,5,6,'5',[6, 5, 4],[6, 5, 4],'Le chat.','The cat.'),(1,True,6,7,'6',[9, 11],[11, 10],'Mange !','Eat!');
insert into coded.setting values
('format_version','1'),('text','{"tokenized": false, "keep_case": false, "strip_punctuation": false, "word_characters": "", "version": 1}');
insert into coded.spelling values
('source',4,'.',5,0,5,0),('source',5,'chat',3,0,0,0),('source',6,'Le',3,3,0,0),('source',7,'chien',2,0,0,0),('source',8,'dort',2,0,0,0),
('source',9,'Mange',1,1,0,0),('source',9,'mange',1,0,0,0),('source',10,'Un',2,2,0,0),('source',11,'!',1,0,0,0),('target',4,'.',5,0,5,0),
('target',5,'cat',3,0,0,0),('target',6,'The',3,3,0,0),('target',7,'A',2,2,0,0),('target',8,'dog',2,0,0,0),('target',9,'sleeps',2,0,0,0),
('target',10,'!',1,0,1,0),('target',11,'Eat',1,1,0,0),('target',12,'eats',1,0,0,0);
insert into coded.t values
(1,4,0,0.484),(1,4,4,0.5033),(1,4,5,0.2286),(1,4,6,0.1988),(1,4,7,0.1717),(1,4,8,0.1603),(1,4,9,0.1051),(1,4,12,0.05755),(1,5,0,0.1574),(1,5,4,0.1637),
(1,5,5,0.6018),(1,5,6,0.1198),(1,5,7,0.01829),(1,5,9,0.01965),(1,5,12,0.1435),(1,6,0,0.1503),(1,6,4,0.1563),(1,6,5,0.1259),(1,6,6,0.5002),
(1,6,8,0.01792),(1,6,9,0.2447),(1,7,0,0.06028),(1,7,4,0.06268),(1,7,6,0.01064),(1,7,7,0.05625),(1,7,8,0.7265),(1,7,9,0.03703),(1,8,0,0.05123),
(1,8,4,0.05328),(1,8,5,0.01342),(1,8,6,0.1705),(1,8,8,0.03512),(1,8,9,0.5935),(1,9,0,0.04317),(1,9,4,0.006072),(1,9,5,0.02233),(1,9,7,0.07533),
(1,9,10,0.4872),(1,9,11,0.4872),(1,9,12,0.5909),(1,10,0,0.05259),(1,10,4,0.05469),(1,10,5,0.007861),(1,10,7,0.6784),(1,10,8,0.06022),(1,10,12,0.208),
(1,11,0,0.001065),(1,11,10,0.5128),(1,11,11,0.5128),(2,4,0,1),(2,4,4,1),(2,4,5,1.372e-05),(2,4,6,8.677e-06),(2,4,7,6.191e-06),(2,4,8,7.855e-06),
(2,4,9,7.979e-09),(2,4,12,3.762e-09),(2,5,0,1.565e-06),(2,5,4,1.565e-06),(2,5,5,1),(2,5,6,1.299e-09),(2,5,7,5.457e-12),(2,5,9,3.649e-11),
(2,5,12,3.468e-09),(2,6,0,2.831e-06),(2,6,4,2.831e-06),(2,6,5,4.776e-09),(2,6,6,1),(2,6,8,1.47e-11),(2,6,9,0.0002468),(2,7,0,1.024e-07),
(2,7,4,1.024e-07),(2,7,6,8.39e-13),(2,7,7,4.954e-10),(2,7,8,1),(2,7,9,7.09e-11),(2,8,0,2.012e-10),(2,8,4,1.878e-11),(2,8,5,2.749e-15),(2,8,6,9.37e-07),
(2,8,8,2.866e-14),(2,8,9,0.9998),(2,9,0,2.696e-10),(2,9,4,1.609e-13),(2,9,5,5.433e-15),(2,9,7,1.246e-07),(2,9,10,0.5),(2,9,11,0.5),(2,9,12,0.9998),
(2,10,0,1.508e-07),(2,10,4,1.508e-07),(2,10,5,1.37e-12),(2,10,7,1),(2,10,8,1.978e-09),(2,10,12,0.0001602),(2,11,0,1.25e-25),(2,11,10,0.5),
(2,11,11,0.5),(4,4,0,8.96e-39),(4,4,4,0.9869),(4,4,5,8.242e-45),(4,4,6,8.274e-45),(4,4,7,1.348e-44),(4,4,8,1.348e-44),(4,4,9,1.348e-44),
(4,4,12,3.547e-44),(4,5,0,8.96e-39),(4,5,4,4.636e-45),(4,5,5,0.9807),(4,5,6,8.274e-45),(4,5,7,1.348e-44),(4,5,9,1.348e-44),(4,5,12,3.547e-44),
(4,6,0,8.96e-39),(4,6,4,4.636e-45),(4,6,5,8.242e-45),(4,6,6,0.9845),(4,6,8,1.348e-44),(4,6,9,1.348e-44),(4,7,0,8.96e-39),(4,7,4,4.636e-45),
(4,7,6,8.274e-45),(4,7,7,1.348e-44),(4,7,8,0.975),(4,7,9,1.348e-44),(4,8,0,8.96e-39),(4,8,4,4.636e-45),(4,8,5,8.242e-45),(4,8,6,8.274e-45),
(4,8,8,1.348e-44),(4,8,9,0.975),(4,9,0,8.96e-39),(4,9,4,4.636e-45),(4,9,5,8.242e-45),(4,9,7,1.348e-44),(4,9,10,3.661e-44),(4,9,11,0.984),
(4,9,12,0.9535),(4,10,0,8.96e-39),(4,10,4,4.636e-45),(4,10,5,8.242e-45),(4,10,7,0.975),(4,10,8,1.348e-44),(4,10,12,3.547e-44),(4,11,0,8.96e-39),
(4,11,10,0.984),(4,11,11,3.661e-44),(5,4,4,1),(5,4,6,0.009146),(5,4,9,0.07609),(5,4,12,0.02679),(5,5,5,1),(5,5,6,0.003049),(5,5,9,0.0163),
(5,5,12,0.02679),(5,6,0,0.7258),(5,6,6,0.4939),(5,6,9,0.1413),(5,7,0,0.00831),(5,7,6,0.003049),(5,7,8,0.9966),(5,7,9,0.01087),(5,8,6,0.4909),
(5,8,9,0.7554),(5,9,0,0.2659),(5,9,10,0.7829),(5,9,11,0.01613),(5,9,12,0.9018),(5,10,7,1),(5,10,8,0.00339),(5,10,12,0.04464),(5,11,10,0.2171),
(5,11,11,0.9839),(6,4,0,0.2398),(6,4,4,1),(6,5,0,0.1602),(6,5,5,1),(6,6,0,0.1434),(6,6,6,1),(6,7,0,0.1062),(6,7,8,1),(6,8,0,0.1068),(6,8,9,1),
(6,9,0,0.1014),(6,9,11,1),(6,9,12,1),(6,10,0,0.09513),(6,10,7,1),(6,11,0,0.04702),(6,11,10,1),(7,4,0,0.2398),(7,4,4,1),(7,5,0,0.1602),(7,5,5,1),
(7,6,0,0.1434),(7,6,6,1),(7,7,0,0.09513),(7,7,10,1),(7,8,0,0.1062),(7,8,7,1),(7,9,0,0.1068),(7,9,8,1),(7,10,0,0.04702),(7,10,11,1),(7,11,0,0.04807),
(7,11,9,0.5012),(7,12,0,0.05333),(7,12,9,0.4988),(8,4,4,1),(8,5,0,0.665),(8,5,5,1),(8,6,6,1),(8,7,0,0.1177),(8,7,8,1),(8,8,0,0.2172),(8,8,9,1),
(8,9,11,1),(8,9,12,1),(8,10,7,1),(8,11,10,1),(9,4,4,1),(9,5,0,1),(9,5,5,1),(9,6,6,1),(9,7,8,1),(9,8,9,1),(9,9,11,1),(9,9,12,1),(9,10,7,1),(9,11,10,1),
(10,4,4,1),(10,5,5,1),(10,6,6,1),(10,7,8,1),(10,8,9,1),(10,9,11,1),(10,9,12,1),(10,10,7,1),(10,11,10,1);
insert into coded.t_history values
(1,0,4,0,0.125),(1,0,4,4,0.1429),(1,0,4,5,0.1667),(1,0,4,6,0.2),(1,0,4,7,0.2),(1,0,4,8,0.2),(1,0,4,9,0.2),(1,0,4,12,0.25),(1,0,5,0,0.125),
(1,0,5,4,0.1429),(1,0,5,5,0.1667),(1,0,5,6,0.2),(1,0,5,7,0.2),(1,0,5,9,0.2),(1,0,5,12,0.25),(1,0,6,0,0.125),(1,0,6,4,0.1429),(1,0,6,5,0.1667),
(1,0,6,6,0.2),(1,0,6,8,0.2),(1,0,6,9,0.2),(1,0,7,0,0.125),(1,0,7,4,0.1429),(1,0,7,6,0.2),(1,0,7,7,0.2),(1,0,7,8,0.2),(1,0,7,9,0.2),(1,0,8,0,0.125),
(1,0,8,4,0.1429),(1,0,8,5,0.1667),(1,0,8,6,0.2),(1,0,8,8,0.2),(1,0,8,9,0.2),(1,0,9,0,0.125),(1,0,9,4,0.1429),(1,0,9,5,0.1667),(1,0,9,7,0.2),
(1,0,9,10,0.5),(1,0,9,11,0.5),(1,0,9,12,0.25),(1,0,10,0,0.125),(1,0,10,4,0.1429),(1,0,10,5,0.1667),(1,0,10,7,0.2),(1,0,10,8,0.2),(1,0,10,12,0.25),
(1,0,11,0,0.125),(1,0,11,10,0.5),(1,0,11,11,0.5);
insert into coded.weight values
('phrase','p_source',0.7),('phrase','lex_source',0.3),('phrase','p_target',1),('phrase','lex_target',0.15),('phrase','previous_monotone',0.4),
('phrase','previous_swap',0.5),('phrase','previous_discontinuous',0.8),('phrase','next_monotone',1.2),('phrase','next_swap',0.5),
('phrase','next_discontinuous',0.8),('phrase','rarity',-1),('phrase','lm',0.9),('phrase','distortion',-0.35),('phrase','words',0.8),
('phrase','phrases',0.5),('phrase','copies',-10);
insert into coded.word values
('source',4,'.',5),('source',5,'chat',3),('source',6,'le',3),('source',7,'chien',2),('source',8,'dort',2),('source',9,'mange',2),('source',10,'un',2),
('source',11,'!',1),('target',4,'.',5),('target',5,'cat',3),('target',6,'the',3),('target',7,'a',2),('target',8,'dog',2),('target',9,'sleeps',2),
('target',10,'!',1),('target',11,'eat',1),('target',12,'eats',1);
