package dev.tailcut.files.csv;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What the user has said about a trace or a log.
 *
 * @param unit the unit of the columns that do not name their own
 * @param columns the names, or the numbers from 1, of the columns that hold service times; empty to find them
 * @param logFormat an nginx or Apache format string, or null to tell the format by the content
 */
public record TraceOptions(
        @Nullable Unit unit,
        @Nullable DecimalMark decimal,
        List<String> columns,
        @Nullable String logFormat) {
    public static final TraceOptions NONE = new TraceOptions(null, null, List.of(), null);
}
