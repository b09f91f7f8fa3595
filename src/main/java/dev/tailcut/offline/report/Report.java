package dev.tailcut.offline.report;

import dev.tailcut.offline.plot.Plot;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The result of an offline command, in its three forms: JSON fields, a page and a plot. */
public interface Report {
    Map<String, @Nullable Object> fields();

    void write(Page page);

    List<Plot.Series> series();

    /** Returns a plot of the given series, on axes that suit this report's {@link #series}. */
    Plot plot(List<Plot.Series> series);
}
