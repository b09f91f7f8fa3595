package dev.tailcut.files.logs;

import java.util.Map;
import java.util.function.Predicate;

/** Cuts the lines of one format into named fields. */
interface Syntax {
    /** Returns the wanted fields of a line, and perhaps others. A line of another format gives none. */
    Map<String, String> split(String line, Predicate<String> wanted);

    /** Whether the line is a header or a comment, which is neither a request nor a fault. */
    default boolean isHeading(String line) {
        return line.startsWith("#");
    }
}
