package dev.tailcut.live.operations;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;

/** GraphQL over HTTP. A request is a read if it gives the text of all that it would run, and all of that is queries. */
public final class GraphQl extends Protocol {
    private static final String QUERY = "query";
    private static final String OPERATION_NAME = "operationName";
    private static final String EXTENSIONS = "extensions";

    public GraphQl() {
        // Loading the lexer takes a tenth of a second, which the first request must not spend on an event loop.
        new Documents().select("query Start($a: [A] = [\"a\"]) { a(a: \"\"\"a\"\"\") @a { ...A } } # a", "");
    }

    @Override
    public Operation read(Submission request) {
        var documents = new Documents();
        if (request.method().equals("GET") || request.method().equals("HEAD")) {
            return request.body().isEmpty() ? readUrl(request, documents) : Operation.UNCLEAR;
        }
        if (!request.isAllInBody()) {
            return Operation.UNCLEAR;
        }
        return switch (request.mediaType()) {
            case "application/json", "application/graphql+json" ->
                readCalls(request.body(), json -> readCall(json, documents));
            case "application/graphql" -> documents.select(request.body(), "");
            default -> Operation.UNCLEAR;
        };
    }

    /** Servers should refuse a mutation that comes by GET, but not all do. */
    private static Operation readUrl(Submission request, Documents documents) {
        Map<String, String> given = new HashMap<>();
        for (Map.Entry<String, String> parameter : request.parametersThatChoose()) {
            if (given.put(parameter.getKey(), parameter.getValue()) != null) {
                return Operation.UNCLEAR;
            }
        }
        boolean clear = Set.of(QUERY, OPERATION_NAME, EXTENSIONS).containsAll(given.keySet())
                && readCalls(
                                given.getOrDefault(EXTENSIONS, "{}"),
                                json -> new Operation("", !namesStoredOperation(json)))
                        .onlyReads();
        return clear
                ? documents.select(given.getOrDefault(QUERY, ""), given.getOrDefault(OPERATION_NAME, ""))
                : Operation.UNCLEAR;
    }

    private static Operation readCall(JsonParser json, Documents documents) throws IOException {
        String document = "";
        String name = "";
        boolean stored = false;
        for (String key = json.nextFieldName(); key != null; key = json.nextFieldName()) {
            json.nextToken();
            switch (key) {
                case QUERY -> document = text(json);
                case OPERATION_NAME -> name = text(json);
                case EXTENSIONS -> stored = namesStoredOperation(json);
                // Any other key is refused: it may be a stored operation's id, or "Query" to a server that ignores
                // case.
                default -> require(json, key.equals("variables"));
            }
            json.skipChildren();
        }
        return stored ? new Operation(name, false) : documents.select(document, name);
    }

    /** Reads {@code extensions}. A server may run the operation that they name, whatever text comes with it. */
    private static boolean namesStoredOperation(JsonParser json) throws IOException {
        if (json.hasToken(JsonToken.VALUE_NULL)) {
            return false;
        }
        require(json, json.hasToken(JsonToken.START_OBJECT));
        boolean stored = false;
        for (String key = json.nextFieldName(); key != null; key = json.nextFieldName()) {
            stored |= Submission.couldChoose(key);
            json.nextToken();
            json.skipChildren();
        }
        return stored;
    }

    /** Errors beside data are a partial success, as when a user may not see one field. */
    @Override
    boolean isError(JsonParser json) throws IOException {
        boolean hasErrors = false;
        boolean hasData = false;
        for (String key = json.nextFieldName(); key != null; key = json.nextFieldName()) {
            boolean given = json.nextToken() != JsonToken.VALUE_NULL;
            hasErrors |= given && key.equals("errors");
            hasData |= given && key.equals("data");
            json.skipChildren();
        }
        return hasErrors && !hasData;
    }
}
