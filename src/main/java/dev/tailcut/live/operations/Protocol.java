package dev.tailcut.live.operations;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParseException;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.StreamReadFeature;
import java.io.IOException;
import java.util.ArrayList;

/**
 * A way to send reads and writes alike to one URL, as a JSON object or a batch of them. The route names the protocol.
 *
 * <p>Only a request that every server would read in the same way counts as a read. Event loops call this, so the work
 * is linear in the size of the body, and that is bounded. It keeps no state.
 */
public abstract sealed class Protocol permits GraphQl, JsonRpc {
    /** Larger bodies are not read. Reads are seldom a tenth of this, and parsing this much takes about 1 ms. */
    public static final int MAX_REQUEST_BYTES = 128 * 1024;

    /** Far deeper than the nesting that anyone writes, in JSON or in a query. */
    static final int MAX_DEPTH = 100;

    /** The most that Ethereum's commonest server takes in a batch. */
    private static final int MAX_BATCH = 1_000;

    /** Servers differ on which of two equal keys counts. Keys are not pooled, since clients choose them. */
    private static final JsonFactory JSON = JsonFactory.builder()
            .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
            .disable(JsonFactory.Feature.CANONICALIZE_FIELD_NAMES)
            .streamReadConstraints(
                    StreamReadConstraints.builder().maxNestingDepth(MAX_DEPTH).build())
            .build();

    static {
        // Loads the parser's classes along with the configuration, and not on an event loop.
        readCalls("[{}]", json -> new Operation("", json.nextFieldName() == null));
    }

    /** Reads one object of a request, from its opening brace to its closing one. */
    interface CallReader {
        Operation read(JsonParser json) throws IOException;
    }

    public abstract Operation read(Submission request);

    /** Reads one object of an answer, from its opening brace to its closing one. */
    abstract boolean isError(JsonParser json) throws IOException;

    /** Whether the body of a 200 is an error, or is a batch that holds one. */
    public final boolean reportsError(byte[] answer) {
        try (JsonParser json = JSON.createParser(answer)) {
            if (json.nextToken() == JsonToken.START_OBJECT) {
                return isError(json);
            }
            while (json.nextToken() == JsonToken.START_OBJECT) {
                if (isError(json)) {
                    return true;
                }
            }
            return false;
        } catch (IOException notJson) {
            return false;
        }
    }

    /** What a body of JSON would run. */
    static Operation readCalls(String body, CallReader reader) {
        try (JsonParser json = JSON.createParser(body)) {
            Operation found = Operation.UNCLEAR;
            if (json.nextToken() == JsonToken.START_OBJECT) {
                found = reader.read(json);
            } else if (json.hasToken(JsonToken.START_ARRAY)) {
                var members = new ArrayList<Operation>();
                while (json.nextToken() != JsonToken.END_ARRAY) {
                    require(json, json.hasToken(JsonToken.START_OBJECT) && members.size() < MAX_BATCH);
                    members.add(reader.read(json));
                }
                found = Operation.ofBatch(members);
            }
            return json.nextToken() == null ? found : Operation.UNCLEAR;
        } catch (IOException unclear) {
            return Operation.UNCLEAR;
        }
    }

    /** The string that the parser is at, or an empty one for null. */
    static String text(JsonParser json) throws IOException {
        require(json, json.hasToken(JsonToken.VALUE_STRING) || json.hasToken(JsonToken.VALUE_NULL));
        return json.getValueAsString("");
    }

    /** Makes the whole request unclear, unless the condition holds. */
    static void require(JsonParser json, boolean condition) throws JsonParseException {
        if (!condition) {
            throw new JsonParseException(json, "servers could differ on what this runs");
        }
    }
}
