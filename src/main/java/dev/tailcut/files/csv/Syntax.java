package dev.tailcut.files.csv;

import dev.tailcut.files.text.Lines;
import dev.tailcut.files.text.Lines.Line;
import java.util.List;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;

/** Cuts the lines of one format into rows. Several threads may split lines at once. */
public interface Syntax extends Lines.Joiner {
    /**
     * Returns a line's cells, or null for a heading, which is neither a request nor a fault.
     *
     * @param columns gives the column of a field that the line names, or -1 if the field is not wanted
     */
    @Nullable
    Row split(Line line, ToIntFunction<String> columns);

    /** The names in a table's header. The lines of other formats bring their own. */
    default List<String> header() {
        return List.of();
    }

    @Override
    default Line join(Line first, Lines lines, int skipped) {
        return first;
    }
}
