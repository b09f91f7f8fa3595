package dev.tailcut.live.operations;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.TextNode;
import graphql.language.OperationDefinition;
import graphql.parser.InvalidSyntaxException;
import graphql.parser.Parser;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Builds requests whose meaning is known, which must be read exactly so. Then it damages them. Whatever still counts as
 * a read must hold no write for a lenient server, which takes keys in any case and any of several equal ones.
 */
class NoWriteIsCopiedTest {
    private static final int CASES = 1_000;
    private static final ObjectMapper JSON = new ObjectMapper();
    private static final String[] DAMAGE = {
        "\"",
        "\\\"",
        "\\\\",
        "\\\"\\\"\\\"",
        "#",
        "\\n",
        "\\r",
        "{",
        "}",
        "(",
        ")",
        "[",
        "]",
        ",",
        " ",
        "1",
        "é",
        "\\u2028",
        "mutation",
        " mutation A {w} ",
        "\"Query\":\"mutation{w}\",",
        "\"query\":\"mutation{w}\",",
        "\"operationName\":\"B\",",
        "\"method\":\"send\",",
        "\"METHOD\":\"send\","
    };

    private record Call(String json, boolean onlyReads) {}

    private interface LenientServer {
        boolean couldWrite(String body) throws IOException;
    }

    private SplittableRandom random;

    @ParameterizedTest
    @ValueSource(longs = {1, 2})
    void byGraphQl(long seed) throws IOException {
        check(seed, new GraphQl(), this::graphQlCall, NoWriteIsCopiedTest::couldMutate);
    }

    @ParameterizedTest
    @ValueSource(longs = {1, 2})
    void byJsonRpc(long seed) throws IOException {
        check(
                seed,
                new JsonRpc(List.of("call", "get*")),
                this::rpcCall,
                body -> valuesOf(body, "method").stream()
                        .flatMap(List::stream)
                        .anyMatch(method -> !method.equals("call") && !method.startsWith("get")));
    }

    private void check(long seed, Protocol protocol, Supplier<Call> calls, LenientServer server) throws IOException {
        random = new SplittableRandom(seed);
        int damagedReads = 0;
        for (int i = 0; i < CASES; i++) {
            List<Call> batch =
                    Stream.generate(calls).limit(random.nextInt(4) == 0 ? 2 : 1).toList();
            String joined = batch.stream().map(Call::json).collect(Collectors.joining(","));
            String body = batch.size() > 1 ? "[" + joined + "]" : joined;
            assertThat(onlyReads(protocol, body))
                    .as(body)
                    .isEqualTo(batch.stream().allMatch(Call::onlyReads));

            String damaged = damage(random.nextBoolean() ? body : damage(body));
            if (onlyReads(protocol, damaged)) {
                damagedReads++;
                assertThat(server.couldWrite(damaged)).as(damaged).isFalse();
            }
        }
        assertThat(damagedReads).isGreaterThan(CASES / 100);
    }

    private static boolean onlyReads(Protocol protocol, String body) {
        return protocol.read(new Submission("POST", "/", "application/json", body))
                .onlyReads();
    }

    private Call graphQlCall() {
        int count = 1 + random.nextInt(3);
        int chosen = random.nextInt(count);
        var document = new StringBuilder(gap());
        boolean onlyReads = false;
        for (int i = 0; i < count; i++) {
            String type = oneOf("query", "query", "mutation", "subscription");
            onlyReads |= i == chosen && type.equals("query");
            document.append(type + gap() + (char) ('A' + i) + oneOf("", "($v: T = " + value() + ")", " @mutation"))
                    .append(gap() + "{" + oneOf("query", "mutation", "...F") + gap() + "a(b: " + value() + ") {c}}")
                    .append(oneOf("", "fragment F on mutation {query}") + gap());
        }
        String name = count == 1 && random.nextBoolean() ? "null" : quoted(Character.toString('A' + chosen));
        return new Call(
                "{%s:%s,\"query\":%s}".formatted(quoted("operationName"), name, quoted(document.toString())),
                onlyReads);
    }

    private Call rpcCall() {
        String method = oneOf("call", "getCode", "get", "send", "calls", "forget");
        String id = oneOf("\"id\":1,", "\"id\":\"a\",", "\"id\":2,", "\"id\":null,", "");
        return new Call(
                "{%s\"params\":[{\"method\":\"%s\"}],%s:%s}"
                        .formatted(id, oneOf("call", "send"), quoted("method"), quoted(method)),
                (method.equals("call") || method.startsWith("get")) && !id.isEmpty() && !id.contains("null"));
    }

    private String gap() {
        return oneOf(" ", ",", "\t\n", "#} mutation { \"\n", "# query A {\"\"\"\r");
    }

    private String value() {
        return oneOf(
                "-1.5e+3",
                "\"\"",
                "\"#\"",
                "\"\\\\\"",
                "\"\\\")} mutation B { é😀\"",
                "\"\"\")}\n\" query A { #\"\"\"",
                "{query: [1]}");
    }

    /** As a string of JSON, with some of its letters escaped. */
    private String quoted(String text) {
        String json = new TextNode(text).toString();
        return random.nextBoolean() ? json : json.replace("m", "\\u006d");
    }

    private String damage(String body) {
        int at = random.nextInt(body.length());
        return random.nextBoolean()
                ? body.substring(0, at) + oneOf(DAMAGE) + body.substring(at)
                : body.substring(0, at) + body.substring(Math.min(body.length(), at + 1 + random.nextInt(8)));
    }

    private String oneOf(String... choices) {
        return choices[random.nextInt(choices.length)];
    }

    /** By graphql-java's full parser. A document that it refuses runs nothing. */
    private static boolean couldMutate(String body) throws IOException {
        List<List<String>> documents = valuesOf(body, "query");
        List<List<String>> names = valuesOf(body, "operationName");
        for (int call = 0; call < documents.size(); call++) {
            for (String document : documents.get(call)) {
                for (OperationDefinition operation : operationsOf(document)) {
                    List<String> asked = names.get(call);
                    if (operation.getOperation() != OperationDefinition.Operation.QUERY
                            && (asked.isEmpty() || asked.contains("") || asked.contains(operation.getName()))) {
                        return true;
                    }
                }
            }
        }
        return false;
    }

    private static List<OperationDefinition> operationsOf(String document) {
        try {
            return Parser.parse(document).getDefinitionsOfType(OperationDefinition.class);
        } catch (InvalidSyntaxException refused) {
            return List.of();
        }
    }

    /** For each call in the body, the values of all its keys of that name, in any case. */
    private static List<List<String>> valuesOf(String body, String key) throws IOException {
        var calls = new ArrayList<List<String>>();
        try (JsonParser json = JSON.createParser(body)) {
            for (JsonToken token = json.nextToken(); token != null; token = json.nextToken()) {
                if (token == JsonToken.START_OBJECT) {
                    calls.add(new ArrayList<>());
                } else if (token == JsonToken.FIELD_NAME) {
                    boolean wanted = json.currentName().equalsIgnoreCase(key);
                    json.nextToken();
                    if (wanted) {
                        calls.get(calls.size() - 1).add(json.getValueAsString(""));
                    }
                    json.skipChildren();
                }
            }
        }
        return calls;
    }
}
