package dev.tailcut.files.logs;

import dev.tailcut.files.csv.Syntax;
import dev.tailcut.files.csv.Unit;
import dev.tailcut.files.text.TextInput;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The format of a log, or of a trace.
 *
 * @param unit the unit of the times, if the format fixes it
 * @param places where the fields are whose names the log itself does not give, such as {@code field 11}
 * @param guess what had to be guessed about the times, if anything
 */
record LogFormat(
        String name,
        Syntax syntax,
        Tool tool,
        @Nullable Unit unit,
        Map<String, String> places,
        @Nullable String guess) {
    /** The format of a log that names its fields. {@code notation} is how it is written, such as JSON. */
    static LogFormat ofNamed(String notation, Syntax syntax, Tool tool) {
        String name = tool.equals(Tool.ANY) ? notation : tool.name() + " " + notation;
        return new LogFormat(name, syntax, tool, tool.unit(), Map.of(), null);
    }

    String describe(Column column) {
        String field = column.title();
        return TextInput.printable(field) + (places.containsKey(field) ? " (" + places.get(field) + ")" : "");
    }
}
