package dev.tailcut.files.csv;

import dev.tailcut.core.timing.Outcome;
import dev.tailcut.files.text.InputFile;
import dev.tailcut.files.text.TextInput;
import dev.tailcut.model.trace.HistorySample;
import dev.tailcut.model.trace.Reading;
import dev.tailcut.model.trace.RecordedCopy;
import dev.tailcut.model.trace.Trace;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** Reads traces, in one pass each: tailcut's own, one column of latencies, or a row of latencies for each request. */
public final class TraceReader {
    /** A few times a second, at the speed of reading. */
    public static final int PROGRESS_ROWS = 100_000;
    /** Each part's clock may start again, so the history sets the parts a year apart, where they cannot overlap. */
    private static final double PART_SECONDS = 365 * 86_400;

    private final RequestSample sample = new RequestSample();
    private final HistorySample history = new HistorySample();
    private final Set<String> notes = new LinkedHashSet<>();
    private final Map<Reading.SetAside, Long> setAside = new EnumMap<>(Reading.SetAside.class);
    private final LongConsumer onRows;
    private @Nullable TraceFile first;
    private long rows;
    /** Counts the files, also those that were joined into one, since each numbers its requests afresh. */
    private int part;

    /** The number of rows read so far is regularly passed to {@code onRows}. */
    public TraceReader(LongConsumer onRows) {
        this.onRows = onRows;
    }

    /** Reads one file. */
    public static Trace read(Path path, TraceOptions options) {
        var reader = new TraceReader(rows -> {});
        try (InputFile file = InputFile.open(path)) {
            reader.add(file, options);
            return reader.toTrace(file.name());
        }
    }

    public void add(InputFile file, TraceOptions options) {
        try {
            var layout = new TraceFile(file, options, notes::add);
            if (first == null) {
                first = layout;
            } else {
                endPart();
            }
            layout.forEachRow(this::add, this::endPart);
        } catch (IOException e) {
            throw file.error(TextInput.describe(e));
        }
    }

    /** At least one file must have been added. */
    public Trace toTrace(String name) {
        long unusable = setAside.values().stream().mapToLong(count -> count).sum();
        if (unusable > 0) {
            notes.add(unusable + " copies that failed or streamed were left out");
        }
        Reading reading = Objects.requireNonNull(first).reading(rows, setAside);
        return sample.toTrace(name, reading, history.toHistory(true), new ArrayList<>(notes));
    }

    private void endPart() {
        part++;
        sample.endPart();
    }

    private void add(TraceFile.Copies row) {
        if (++rows % PROGRESS_ROWS == 0) {
            onRows.accept(rows);
        }
        long id = row.request().isEmpty() ? rows : RecordedCopy.identityOf(row.request(), part);
        RequestSample.Entry request = sample.enter(id, row.arrival());
        int backend = history.backend(row.backend());
        if (!row.outcome().measuresService()) {
            setAside.merge(
                    row.outcome() == Outcome.FAILED ? Reading.SetAside.FAILED : Reading.SetAside.STREAMED,
                    1L,
                    Long::sum);
        }
        boolean censored = row.outcome().isCensored();
        double arrival = row.arrival() + part * PART_SECONDS;
        double start = Double.isNaN(row.start()) ? arrival : row.start() + part * PART_SECONDS;
        for (double seconds : row.seconds()) {
            if (request != null && !request.add(seconds, censored, Double.isNaN(row.start()) ? 0 : row.start())) {
                throw row.tooMany().get();
            }
            history.offer(
                    arrival,
                    () -> new RecordedCopy(
                            id,
                            Double.isNaN(arrival) ? start : arrival,
                            start,
                            seconds,
                            !censored,
                            backend,
                            0,
                            null,
                            TextInput.plain(row.kind())));
        }
    }
}
