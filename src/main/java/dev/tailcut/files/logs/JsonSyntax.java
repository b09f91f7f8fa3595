package dev.tailcut.files.logs;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Predicate;

/** A JSON object on each line. A nested field is named by its path, as in {@code request.uri}. */
final class JsonSyntax implements Syntax {
    /** The name of whatever comes before the object. In Caddy's console format, that begins with the timestamp. */
    private static final String PREFIX = "(prefix)";

    /** Unless it is told {@code escape=json}, nginx writes escapes such as {@code \x22}, which JSON does not have. */
    private static final JsonFactory JSON = JsonFactory.builder()
            .enable(JsonReadFeature.ALLOW_BACKSLASH_ESCAPING_ANY_CHARACTER)
            .enable(JsonReadFeature.ALLOW_UNESCAPED_CONTROL_CHARS)
            .enable(JsonReadFeature.ALLOW_LEADING_ZEROS_FOR_NUMBERS)
            .enable(JsonReadFeature.ALLOW_TRAILING_COMMA)
            .build();

    @Override
    public Map<String, String> split(String line, Predicate<String> wanted) {
        int start = line.indexOf('{');
        if (start < 0) {
            return Map.of();
        }
        var fields = new LinkedHashMap<String, String>();
        try (JsonParser parser = JSON.createParser(line.substring(start))) {
            parser.nextToken();
            read(parser, "", wanted, fields);
        } catch (IOException notJson) {
            return Map.of();
        }
        if (start > 0 && !fields.isEmpty()) {
            fields.put(PREFIX, line.substring(0, start));
        }
        return fields;
    }

    /** An object is entered only if its own path is wanted, with a dot after it. Arrays are passed over. */
    private static void read(JsonParser parser, String parent, Predicate<String> wanted, Map<String, String> fields)
            throws IOException {
        for (String key = parser.nextFieldName(); key != null; key = parser.nextFieldName()) {
            String name = parent.isEmpty() ? key : parent + key;
            JsonToken value = parser.nextToken();
            if (value == JsonToken.START_OBJECT && wanted.test(name + ".")) {
                read(parser, name + ".", wanted, fields);
            } else if (value.isStructStart()) {
                parser.skipChildren();
            } else if (wanted.test(name)) {
                fields.put(name, parser.getText());
            }
        }
    }
}
