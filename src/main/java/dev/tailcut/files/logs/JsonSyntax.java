package dev.tailcut.files.logs;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import dev.tailcut.files.csv.Row;
import dev.tailcut.files.csv.Syntax;
import dev.tailcut.files.text.Lines.Line;
import java.io.IOException;
import java.util.List;
import java.util.function.ToIntFunction;

/** A JSON object on each line. A nested field is named by its path, as in {@code request.uri}. */
final class JsonSyntax implements Syntax {
    /**
     * The name of whatever comes before a line's named fields. In Caddy's console format, Heroku's and Ruby's, that
     * holds the timestamp.
     */
    static final String PREFIX = "(prefix)";

    private static final String DOCKER = "{\"log\":\"";

    /** Unless it is told {@code escape=json}, nginx writes escapes such as {@code \x22}, which JSON does not have. */
    private static final JsonFactory JSON = JsonFactory.builder()
            .enable(JsonReadFeature.ALLOW_BACKSLASH_ESCAPING_ANY_CHARACTER)
            .enable(JsonReadFeature.ALLOW_UNESCAPED_CONTROL_CHARS)
            .enable(JsonReadFeature.ALLOW_LEADING_ZEROS_FOR_NUMBERS)
            .enable(JsonReadFeature.ALLOW_TRAILING_COMMA)
            .build();

    /** Returns the line of a container's output that Docker has wrapped in JSON, or any other line as it is. */
    static String unwrapDocker(String text) {
        if (!text.startsWith(DOCKER)) {
            return text;
        }
        Row row = new JsonSyntax().split(new Line(0, text), List.of("log")::indexOf);
        return row.has(0) ? row.cell(0).stripTrailing() : text;
    }

    @Override
    public Row split(Line line, ToIntFunction<String> columns) {
        var row = new Row(line.number());
        int start = line.text().indexOf('{');
        if (start < 0) {
            return row;
        }
        try (JsonParser parser = JSON.createParser(line.text().substring(start))) {
            parser.nextToken();
            read(parser, "", columns, row);
        } catch (IOException notJson) {
            return new Row(line.number());
        }
        if (start > 0 && row.width() > 0) {
            row.put(columns.applyAsInt(PREFIX), line.text().substring(0, start));
        }
        return row;
    }

    /** An object is entered only if its own path is wanted, with a dot after it. Arrays are passed over. */
    private static void read(JsonParser parser, String parent, ToIntFunction<String> columns, Row row)
            throws IOException {
        for (String key = parser.nextFieldName(); key != null; key = parser.nextFieldName()) {
            String name = parent.isEmpty() ? key : parent + key;
            JsonToken value = parser.nextToken();
            if (value == JsonToken.START_OBJECT && columns.applyAsInt(name + ".") >= 0) {
                read(parser, name + ".", columns, row);
            } else if (value.isStructStart()) {
                parser.skipChildren();
            } else {
                int column = columns.applyAsInt(name);
                row.put(column, column < 0 ? "" : parser.getText());
            }
        }
    }
}
