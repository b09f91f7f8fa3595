package dev.tailcut.cli;

import dev.tailcut.plot.Plot;
import java.io.PrintWriter;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A result of an offline command, in each of its three forms. */
interface Report {
    Map<String, @Nullable Object> fields();

    void print(PrintWriter out);

    List<Plot.Series> series();

    /** A plot with the axes that suit {@link #series}. */
    Plot plot(List<Plot.Series> series);
}
