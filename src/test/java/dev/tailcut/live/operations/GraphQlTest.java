package dev.tailcut.live.operations;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.node.TextNode;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class GraphQlTest {
    private static final GraphQl PROTOCOL = new GraphQl();
    private static final String READ = "{\"query\":\"{a}\"}";

    @ParameterizedTest
    @CsvSource(delimiter = '>', quoteCharacter = '`', textBlock = """
            {"query":"{a}"} > query > true
            {"query":"query Cart2($a: I = {b: [-1.5e+3]}) @c(d: 1) {a}","variables":{"query":"x"}} > Cart2 > true
            {"query":"query mutation {a}","operationName":null,"extensions":{"clientLibrary":{}}} > mutation > true
            {"query":"# mutation {\\n{a(b:\\"} mutation { é\\")}","operationName":""} > query > true
            {"query":"fragment F on T {a} query A {...F} mutation B {b}","operationName":"A"} > A > true
            [{"query":"{a}"},{"query":"query B {b}"}] > batch > true
            [{"query":"{a}"},{"query":"mutation {b}"}] > batch > false
            {"query":"query A {a} mutation B {b}","operationName":"B"} > B > false
            {"query":"#\\r\\u006dutation {a}"} > mutation > false
            {"query":"subscription S {a}"} > S > false
            {"query":"query A {... @defer {a}}"} > A > false
            {"operationName":"A","extensions":{"persistedQuery":{"sha256Hash":"0"}}} > A > false
            {"query":"query A {a}","operationName":"A","extensions":{"persistedQuery":{}}} > A > false
            {"operationName":"<b\\u003e,\\"\\n","extensions":{"persistedQuery":{}}} > `` > false
            """)
    void aBodyNamesItsOperationAndIsAReadOnlyIfThatIsAQuery(String body, String name, boolean onlyReads) {
        assertThat(post("/", "application/json", body)).isEqualTo(new Operation(name, onlyReads));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "",
                "[]",
                "{}",
                "[" + READ + ",1]",
                "[[" + READ + "]]",
                "[" + READ,
                READ + READ,
                "\ufeff" + READ,
                "{\"query\":\"mutation{a}\",\"query\":\"{a}\"}",
                "{\"query\":\"{a}\",\"\\u0071uery\":\"mutation{a}\"}",
                "{\"query\":\"{a}\",\"Query\":\"mutation{a}\"}",
                "{\"query\":\"{a}\",\"documentId\":\"1\"}",
                "{\"query\":\"{a}\",\"extensions\":\"{}\"}",
                "{\"query\":[\"{a}\"]}",
                "{\"query\":\"{a}\",\"operationName\":\"B\"}",
                "{\"query\":\"query A{a} mutation A{a}\",\"operationName\":\"A\"}",
                "{\"query\":\"query A{a} {b}\",\"operationName\":\"A\"}"
            })
    void aBodyThatServersCouldReadDifferentlyIsUnclear(String body) {
        assertThat(post("/", "application/json", body)).isEqualTo(Operation.UNCLEAR);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "query A {a} mutation B {b}",
                "query A mutation B {b}",
                "{a",
                "{a)",
                "{a} }",
                "{a} mutation",
                "{a} (b)",
                "{a(b: \"c)}",
                "{a é}",
                "type T {a: Int}",
                "{a} #\u2028mutation {b}",
                "{a(b: \"\"\"\\\"\"\")}"
            })
    void aDocumentThatIsMalformedOrThatLexersDisputeIsUnclear(String document) {
        assertThat(post("/", "application/graphql", document)).isEqualTo(Operation.UNCLEAR);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '>', textBlock = """
            /?client=web > Application/JSON; charset=UTF-8 > true
            / > application/json; charset=utf-16 > false
            / > application/json,text/plain > false
            / > application/x-www-form-urlencoded > false
            / > '' > false
            /?query=mutation%7Ba%7D > application/json > false
            /?a=1;%71uery=x > application/json > false
            /?operationName=B > application/json > false
            /?id=7 > application/json > false
            """)
    void theHeadMustLeaveNoOtherReading(String target, String type, boolean onlyReads) {
        assertThat(post(target, type, READ).onlyReads()).isEqualTo(onlyReads);
    }

    @ParameterizedTest
    @CsvSource({
        "GET, /?query=query+A%7Ba%7D+mutation+B%7Bb%7D&operationName=A&variables=%7B%7D, true",
        "GET, /?query={a}&extensions={}, true",
        "GET, /?query=query+A%7Ba%7D+mutation+B%7Bb%7D&operationName=B, false",
        "HEAD, /?query=%6Dutation{a}, false",
        "GET, /?query={a}&query=mutation{a}, false",
        "GET, /?query={a}&Query=mutation{a}, false",
        "GET, /?query={a}&b=;query=mutation{a}, false",
        "GET, /?query={a}%23%zz, false",
        "GET, /?query={a}&extensions={%22persistedQuery%22:{}}, false",
        "GET, /?documentId=1, false",
        "DELETE, /?query={a}, false"
    })
    void aGetIsJudgedByItsUrl(String method, String target, boolean onlyReads) {
        assertThat(PROTOCOL.read(new Submission(method, target, "", "")).onlyReads())
                .isEqualTo(onlyReads);
    }

    @Test
    void sizeAndDepthAreBoundedOverAWholeRequest() {
        String large = "{\"query\":" + new TextNode("{" + "a ".repeat(10_000) + "}") + "}";
        String deep = "[".repeat(200) + "]".repeat(200);

        assertThat(post("/", "application/json", large).onlyReads()).isTrue();
        assertThat(post("/", "application/json", "[" + large + "," + large + "]")
                        .onlyReads())
                .isFalse();
        assertThat(post("/", "application/graphql", "{a(b:" + deep + ")}").onlyReads())
                .isFalse();
        assertThat(post("/", "application/graphql", "{a(b:[" + "\"\" ".repeat(600) + "])}")
                        .onlyReads())
                .isFalse();
        assertThat(post("/", "application/json", "{\"query\":\"{a}\",\"variables\":" + deep + "}")
                        .onlyReads())
                .isFalse();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '>', textBlock = """
            {"errors":[{"message":"down"}]} > true
            {"errors":[{}],"data":null,"extensions":{"data":1}} > true
            [{"data":{}},{"errors":[{}]}] > true
            {"errors":[{}],"data":{"a":null}} > false
            {"data":{"errors":[1]}} > false
            {"errors":[ > false
            """)
    void onlyErrorsWithoutDataAreAFailure(String answer, boolean failed) {
        assertThat(PROTOCOL.reportsError(answer.getBytes(UTF_8))).isEqualTo(failed);
    }

    private static Operation post(String target, String type, String body) {
        return PROTOCOL.read(new Submission("POST", target, type, body));
    }
}
