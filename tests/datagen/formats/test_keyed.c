/* Triples, JSONL and FPS; keys that are names; transposition. */
#include <string.h>

#include "datagen/limits.h"
#include "tests/datagen/formats/rows.h"

#define RATINGS "[0]10:0.5 30:1 ;;[2]10:2 ;"
#define EDGES "[0]1:1 2:1 ;[1]0:1 ;"
#define NAMED "[zoe]0:2 1:1 ;[al]1:3 ;"

static void a_table_reads_alike_however_it_is_parted(void **state) {
    (void)state;
    static const sample samples[] = {
        {"0,10,0.5\n0,30,1\n2,10,2\n", RATINGS},
        {"userId,itemId,rating,timestamp\n2,10,2,1500000000\n0,30,1,1500000001\n0,10,0.5,"
         "1500000002",
         RATINGS},
        {"0::10::0.5::978300760\r\n0::30::1::978300761\r\n2::10::2::978300762\r\n", RATINGS},
        {"u;i;r\n0;10;0,5\n0;30;1\n2;10;2\n", RATINGS},
        {"0 10 0,5\n0 30 1,0\n2 10 2,0\n", RATINGS},
        {"# Nodes: 3\n%  more\n0\t10\t0.5\n0\t30\t1\n# rest\n2\t10\t2\n", RATINGS},
        {"  0   10  0.25 2020-01-01 10:00\n0 30 1 2020-01-01 11:00\n2 10 2 2020-01-02 09:00\n0 10 "
         "0.25 2020-01-03\n",
         RATINGS},
        {"\"user\", \"item\", \"stars\"\n\"0\", \"10\", \"0.5\"\n0, 30, 1\n2, 10, 2\n", RATINGS},
        {",user,item,rating\n0,0,10,0.5\n1,0,30,1\n2,2,10,2\n", RATINGS},
        {"\tuser\titem\trating\n0\t0\t10\t0.5\n1\t0\t30\t1\n2\t2\t10\t2\n", RATINGS},
        {"id,user_id,item_id,rating\n7,0,10,0.5\n8,0,30,1\n9,2,10,2\n", RATINGS},
        {"user,item,time,play_count\n0,10,5,0.5\n0,30,6,1\n2,10,7,2\n", RATINGS},
        {"movieId,userId,rating\n10,0,0.5\n30,0,1\n10,2,2\n", RATINGS},
        {"a,b,rating,source\n0,10,0.5,web\n0,30,1,web\n2,10,2,app\n", RATINGS},
        {"0 10 {'weight': 0.5}\n0 30 {}\n2 10 {'kind': 'a', 'weight': 2}\n", RATINGS},
        {"overall,reviewerID,asin\n0.5,0,10\n1,0,30\n2,2,10\n", RATINGS},
        {"x,i,j\n0.5,0,10\n1,0,30\n2,2,10\n", RATINGS},
        {",uid,iid,r\n0,0,10,0.5\n1,0,30,1\n2,2,10,2\n", RATINGS},
        {"# rating,user,item\n0.5,0,10\n1,0,30\n2,2,10\n", RATINGS},
        {"rating,user,item\n0.5,0,10\n1,0,30\n2,2,10\n", RATINGS},
        {"r\trank\ts\tscore\n0\t1\t30\t1\n0\t2\t10\t0.5\n2\t1\t10\t2\n", RATINGS},
        {"Our export,,\n,,\nuser,item,rating\n0,10,0.5\n0,30,1\nuser,item,rating\n2,10,2\n,,\n",
         RATINGS},
        {"0.0e+00 1.0e+01 5.0e-01\n0.0e+00 3.0e+01 1.0e+00\n2.0e+00 1.0e+01 2.0e+00\n", RATINGS},
        {"0 1\n0 2\n1 0\n", EDGES},
        {"0 1 {}\n0 2 {}\n1 0 {}\n", EDGES},
        {"target,source\n1,0\n2,0\n0,1\n", EDGES},
        {"timestamp,visitorid,event,itemid\n1500000000,0,view,1\n1500000001,0,buy,2\n1500000002,1,"
         "view,0\n",
         EDGES},
        {"source,target\n0,1\n0,2\n1,0\n", EDGES},
        {"user,item,timestamp\n0,1,1500000000\n0,2,1500000001\n1,0,1500000002\n", EDGES},
        {"0,1,2020-01-01\n0,2,2020-01-02\n1,0,2020-01-03\n", EDGES},
        {"zoe\tb\t1\nal\tb\t3\nzoe\ta\t2\n", NAMED},
        {"who,what,plays\nzoe,\"b, c\",1\nal,\"b, c\",3\nzoe,a,2\n", NAMED},
    };
    assert_samples("a.csv", samples);
    assert_samples("a", samples);
}

static void keys_are_numbers_or_names(void **state) {
    (void)state;
    static const sample samples[] = {
        {"zoe,b\nal,b\nzoe,a\n", "[zoe]0:1 1:1 ;[al]1:1 ;"},
        {"a\tb,c;d\nal,b\nzoe,b\n", "[a\tb]1:1 ;[al]0:1 ;[zoe]0:1 ;"},
        {"Al B\tItem 1\nZo C\tItem 2\n", "[Al B]0:1 ;[Zo C]1:1 ;"},
        {"0,1,2.125\n0,2,3\n", "[0]1:2.125 2:3 ;"},
        {"Drug,Gene\nzoe,b\nal,b\n", "[zoe]0:1 ;[al]0:1 ;"},
        {"a\tx\t3\n%\tx\t2\n", "[a]0:3 ;[%]0:2 ;"},
        {"from,to\nzoe,b\nal,b\n", "[zoe]0:1 ;[al]0:1 ;"},
        {"user1,item1\nuser2,item1\n", "[user1]0:1 ;[user2]0:1 ;"},
        {"5,10,1\n3,9,2\nx,007,3\n5,7,4\n", "[5]0:4 2:1 ;[3]1:2 ;[x]3:3 ;"},
        {"4000000000,4294967295,1\n7,1,2\n", "[4000000000]4294967295:1 ;[7]1:2 ;"},
        {"1,4294967296,1\n0,1,2\n", "[0]0:2 ;[1]1:1 ;"},
        {"#tag,a,1\n\"say \"\"hi\"\"\",a,2\n#tag,b,3\n", "[#tag]0:1 1:3 ;[say \"hi\"]0:2 ;"},
        {"S\t1\t1\nH\t2\t2\n", "[S]1:1 ;[H]2:2 ;"},
    };
    assert_samples("a.csv", samples);
}

static void a_doubtful_table_is_refused(void **state) {
    (void)state;
    static const sample samples[] = {
        {"0.1,0.5,3\n0.2,0,1\n", "! must be ids, but hold fractions"},
        {"mz,intensity\n100.5,3\n200.25,4\n", "! must be ids, but hold fractions"},
        {"0,1,0,0,2,0,0\n1,0,0,3,0,0,0\n", "! too many columns"},
        {",g1,g2,g3\nc1,0,1,2\nc2,3,0,1\n", "! not clear which column holds the weights"},
        {"name,a,b,c\nc1,0,1,2\nc2,3,0,1\n", "! not clear which column holds the weights"},
        {"0 1 1500000000\n1 2 1500000001\n", "! third column does not look like weights"},
        {"0 1 {'weight': 3}\n1 2 {'weight': 'x'}\n", "! a.csv:2: expected a weight"},
        {"0,17,42,5\n1,17,43,3\n2,18,42,4\n", "! its first column may only number the lines"},
        {"1\n2\n3\n", "! not two or more fields"},
        {"0,1,2\n0,2,1\n0,3,4,5\n", "! a.csv:3: the line has 4 fields, but the table has 3"},
        {"0,1,2\n0,2,1\n0,3\n", "! a.csv:3: the line has 2 fields"},
        {"0\t1\t2\t9\n0\t2\t1\t9\n\t3\t4\t9\n", "! a.csv:3: the field of the row is empty"},
        {"0,1,2\n0,2,1\n0,3,\n", "! a.csv:3: the field of the weight is empty"},
        {"0;1;12\n0;2;1.250\n", "! a.csv:2: the weight is ambiguous"},
        {",1,12\n0,2,1\n", "! a.csv:1: the field of the row is empty"},
        {"artist,plays\nAir,12\n", "! weights, but only one other column"},
        {"0,1,NA\n0,2,1\n0,3,1\n", "! a.csv:1: expected a weight, found 'NA'"},
        {"0,1,2\n,2,1\n", "! a.csv:2: the field of the row is empty"},
        {"0,1,2\n0,2,\"1,234\"\n", "! a.csv:2: '1,234' is ambiguous"},
        {"0,1,2\n0,2,-1e99\n", "! a.csv:2: the weight is not finite"},
        {"0,1,2\n0,3,2\n0,\"2,1\n", "! a.csv:3: a quoted field does not end"},
        {"user,item,rating\n", "! no usable rows"},
    };
    assert_samples("a.csv", samples);
    write_text("set/a.csv", "0,1,2\n");
    assert_outcome("set", "! a table or a FASTA file must be named itself");
    write_text("a.tsv", "0\t1:2\t3:4\n1\t2:2\t3:1\n");
    assert_outcome("a.tsv", "1:2 3:4 ;2:2 3:1 ;");
}

static void many_triples_out_of_order_are_sorted_through_a_file(void **state) {
    (void)state;
    write_repeated("a.csv", "", "2,5,1\n0,7,2\n", 1100000, "x,5,3\n");
    assert_outcome("a.csv", "[2]5:1100000 ;[0]7:2200000 ;[x]5:3 ;");
}

#define VECTOR(id, terms) "{\"id\": " id ", \"vector\": {" terms "}}\n"

static void jsonl(void **state) {
    (void)state;
    static const sample samples[] = {
        {VECTOR("\"zoe\"", "\"b\": 1, \"a\": 2e0") VECTOR("\"al\"", "\"\\u0062\": 3"), NAMED},
        {VECTOR("9007199254740993", "\"7\": 0.5, \"3\": 0") VECTOR("null", ""),
         "[9007199254740993]7:0.5 ;;"},
        {VECTOR("1", "\"10\": 1, \"9\": 2") VECTOR("2", "\"\": 3"), "[1]0:2 1:1 ;[2]2:3 ;"},
        {"{\"vector\": {\"a\": 1}, \"more\": {\"vector\": [1]}, \"_id\": \"x\"}", "[x]0:1 ;"},
        {VECTOR("1", "") "{\"id\": 2}\n", "! a:2: expected an object with \"vector\""},
        {"{\"vector\": [1, 2]}\n", "! a:1: expected an object with \"vector\""},
        {VECTOR("1", "\"a\": \"2\""), "! a:1: the weight of \"a\" is not a number"},
        {VECTOR("1", "\"a\": 1, \"a\": 2"), "! a:1: the line is not one JSON object: duplicate"},
        {VECTOR("1", "\"a\": 1e39"), "! a:1: the weight is not finite"},
        {VECTOR("1", "") "{\"id\": 2, \"vector\": {\"a\": 1", "! a:2: the line is not one JSON"},
    };
    assert_samples("a", samples);
    write_repeated("a", "{\"vector\": ", "[", KJ_MOST_JSON_DEPTH, "");
    assert_outcome("a", "! a:1: the JSON is over the limit");
    write_repeated("a", "{\"text\": \"", "[", 100000, "\", \"vector\": {\"4\": 1}}");
    assert_outcome("a", "4:1 ;");
    write_text("set/a.jsonl", "");
    write_repeated("set/a.jsonl", "{\"text\": \"", "x", 1200000, "\", \"vector\": {\"4\": 1}}");
    assert_outcome("set", "4:1 ;");
}

static void the_parts_of_a_set_share_their_terms(void **state) {
    (void)state;
    write_text("set/1.jsonl", VECTOR("\"zoe\"", "\"b\": 1, \"a\": 2"));
    write_text("set/2.jsonl", "");
    write_text("set/3.json", VECTOR("\"al\"", "\"b\": 3"));
    assert_outcome("set", NAMED);
    char *found = knnjoin_output("join", "set", "set", "-k1", "--files");
    assert_contains(found,
                    "0\t1\t0\t5\tset/1.jsonl\tset/1.jsonl\n1\t1\t1\t9\tset/3.json\tset/3.json\n");
    free(found);
    write_text("set/4.svm", "0 1:1\n");
    assert_outcome("set", "! JSONL vectors and matrices cannot make one data set");
}

static void fps(void **state) {
    (void)state;
    static const sample samples[] = {
        {"#FPS1\n#num_bits=12\n#type=x\n0702\tmol 0\textra\nA008\tmol1\n0000\n",
         "[mol 0]0:1 1:1 2:1 9:1 ;[mol1]5:1 7:1 11:1 ;;"},
        {"80 a\nf0 b\n", "[a]7:1 ;[b]4:1 5:1 6:1 7:1 ;"},
        {"#FPS1\n#num_bits=12\n0010\ta\n", "! a.fps:3: bit 12 is set, but num_bits is 12"},
        {"#FPS1\n0010\ta\n00\tb\n", "! a.fps:3: the fingerprint has 2 digits, but 16 bits take 4"},
        {"#FPS1\n00x0\ta\n", "! a.fps:2: expected pairs of hexadecimal digits"},
        {"#FPS1\n00\ta\n#FPS1\n#num_bits=16\n",
         "! a.fps:4: fingerprints of 16 bits follow those of 8"},
    };
    assert_samples("a.fps", samples);
    write_text("set/a", "#FPS1\n01\ta\n");
    assert_int_equal(summary_of("set", "[a]0:1 ;").columns, 8);
    write_text("set/b.fps", "0100\tb\n");
    assert_outcome("set", "! set/b.fps:1: fingerprints of 16 bits follow those of 8");
}

static void transposing_turns_dimensions_into_rows(void **state) {
    (void)state;
    static const sample samples[] = {
        {"0 0:3 2:4\n0\n0 2:3\n", "0:1 ;;0:0.8 2:0.6 ;"},
        {"%%MatrixMarket matrix coordinate real general\n1 3 1\n1 2 7\n", ";0:1 ;;"},
        {"4,1,3\n2,1,4\n", ";[1]2:0.8 4:0.6 ;"},
        {"zoe,b,3\nal,b,4\nzoe,a,2\n", "[a]0:1 ;[b]0:0.6 1:0.8 ;"},
        {VECTOR("\"x\"", "\"a\": 1") VECTOR("\"x\"", "\"a\": 1"),
         "! row 1 (from 0) has no id of its own"},
        {"0 4000000000:1\n", "! transposed, it would have 4000000001 rows"},
        {"BEGIN IONS\n1 2\nEND IONS\n", "! --transpose is for matrices"},
    };
    kj_preparation preparation = KJ_PREPARATION_DEFAULT;
    preparation.transpose = preparation.cosine = true;
    for (size_t i = 0; i < KJ_COUNT_OF(samples); i++) {
        write_text("a", samples[i].content);
        assert_prepared("a", preparation, samples[i].expected);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        scratch_test(a_table_reads_alike_however_it_is_parted),
        scratch_test(keys_are_numbers_or_names),
        scratch_test(a_doubtful_table_is_refused),
        scratch_test(many_triples_out_of_order_are_sorted_through_a_file),
        scratch_test(jsonl),
        scratch_test(the_parts_of_a_set_share_their_terms),
        scratch_test(fps),
        scratch_test(transposing_turns_dimensions_into_rows),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
