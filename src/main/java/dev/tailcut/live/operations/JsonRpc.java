package dev.tailcut.live.operations;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import java.io.IOException;
import java.util.List;
import java.util.Set;

/** JSON-RPC over HTTP. A request is a read if each of its calls has a listed method and asks for an answer. */
public final class JsonRpc extends Protocol {
    private static final Set<String> MEDIA_TYPES =
            Set.of("application/json", "application/json-rpc", "application/jsonrequest");

    private final List<String> names;
    private final List<String> beginnings;

    /** Each of the methods that only read is a name, or the beginning of names followed by {@code *}. */
    public JsonRpc(List<String> methods) {
        names = methods.stream().filter(method -> !method.endsWith("*")).toList();
        beginnings = methods.stream()
                .filter(method -> method.endsWith("*"))
                .map(method -> method.substring(0, method.length() - 1))
                .toList();
    }

    @Override
    public Operation read(Submission request) {
        return request.isAllInBody() && MEDIA_TYPES.contains(request.mediaType())
                ? readCalls(request.body(), this::readCall)
                : Operation.UNCLEAR;
    }

    private Operation readCall(JsonParser json) throws IOException {
        String method = "";
        boolean hasId = false;
        for (String key = json.nextFieldName(); key != null; key = json.nextFieldName()) {
            JsonToken value = json.nextToken();
            switch (key) {
                case "method" -> method = text(json);
                // A notification has no id, or in version 1 a null one. It is sent only for its effect.
                case "id" -> hasId = value == JsonToken.VALUE_STRING || value.isNumeric();
                // Any other key is refused, since Go's servers would take "Method" for "method".
                default -> require(json, key.equals("jsonrpc") || key.equals("params"));
            }
            json.skipChildren();
        }
        var named = new Operation(method, false);
        return hasId && !named.name().isEmpty() && isListed(method) ? new Operation(method, true) : named;
    }

    private boolean isListed(String method) {
        return names.contains(method) || beginnings.stream().anyMatch(method::startsWith);
    }

    /** Version 1 gives every answer an {@code error}, which is null for a success. */
    @Override
    boolean isError(JsonParser json) throws IOException {
        boolean failed = false;
        for (String key = json.nextFieldName(); key != null; key = json.nextFieldName()) {
            failed |= json.nextToken() != JsonToken.VALUE_NULL && key.equals("error");
            json.skipChildren();
        }
        return failed;
    }
}
