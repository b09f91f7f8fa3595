package dev.tailcut.trace.csv;

import dev.tailcut.trace.TextInput;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A trace to read, and what the user has said about it.
 *
 * @param unit the unit of the columns that do not name their own
 * @param columns the names, or the numbers from 1, of the columns that hold service times; empty to find them
 */
public record TraceOptions(
        Path path, @Nullable Unit unit, @Nullable DecimalMark decimal, List<String> columns) {
    public String name() {
        return TextInput.nameOf(path);
    }
}
