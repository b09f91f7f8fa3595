package dev.tailcut.files.logs;

import dev.tailcut.files.csv.TraceReader;
import dev.tailcut.files.text.InputFile;
import dev.tailcut.files.text.TraceException;
import dev.tailcut.model.trace.Durations;
import dev.tailcut.model.trace.Gap;
import dev.tailcut.model.trace.History;
import dev.tailcut.model.trace.HistorySample;
import dev.tailcut.model.trace.Reading;
import dev.tailcut.model.trace.Reading.SetAside;
import dev.tailcut.model.trace.Trace;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.EnumMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Function;
import java.util.function.LongConsumer;
import java.util.stream.Collectors;

/** Reads logs into one trace, in one pass each and in bounded memory. A line that gives no time is counted. */
final class LogReader {
    /** The times that are fitted: a random sample, with 1,000 beyond p99. */
    private static final int MAX_TIMES = 100_000;
    /** Past this share of the lines, those that cannot be read or that failed are worth a warning. */
    private static final double NOTABLE_SHARE = 0.1;

    /** One thread cannot read lines quickly enough for more than about three to parse. */
    private static final int PARSERS = Math.min(3, Runtime.getRuntime().availableProcessors());

    private final LongConsumer onRows;
    private final HistorySample history = new HistorySample();
    private final LogClock clock = new LogClock();
    private final Map<SetAside, Long> setAside = new EnumMap<>(SetAside.class);
    private final List<Layout> layouts = new ArrayList<>();
    private final double[] times = new double[MAX_TIMES];
    private final BitSet lowerBounds = new BitSet();
    private final SplittableRandom random = new SplittableRandom(1);
    private long rows;
    private long used;
    private long overtaken;

    LogReader(LongConsumer onRows) {
        this.onRows = onRows;
    }

    /** Parsing takes most of the time, so it is done on other threads, while this one reads on and counts in order. */
    void add(InputFile file, Layout layout) throws IOException {
        layouts.add(layout);
        var lines = new Lines(file.text(), file.opening());
        var parsing = new ArrayDeque<CompletableFuture<List<Layout.Entry>>>();
        ExecutorService parsers = Executors.newFixedThreadPool(PARSERS);
        try {
            for (List<String> read = lines.nextBatch(); !read.isEmpty(); read = lines.nextBatch()) {
                List<String> batch = read;
                parsing.add(CompletableFuture.supplyAsync(() -> layout.read(batch), parsers));
                if (parsing.size() > 2 * PARSERS) {
                    parsing.remove().join().forEach(this::add);
                }
            }
            parsing.forEach(batch -> batch.join().forEach(this::add));
        } finally {
            parsers.shutdownNow();
        }
    }

    /** At least one file must have been added. */
    Trace toTrace(String name) {
        Reading reading = reading();
        if (used == 0) {
            throw new TraceException(name + ": it was read as " + reading.format() + ", but no row has a usable time"
                    + (rows == 0 ? "" : " (" + reading.describeSetAside() + ")")
                    + "; check the log, or --columns and --log-format");
        }
        var durations = new Durations.Builder();
        for (int i = 0; i < Math.min(used, MAX_TIMES); i++) {
            durations.addCopy(times[i], lowerBounds.get(i)).endRequest();
        }
        var notes = new ArrayList<String>();
        if (used > MAX_TIMES) {
            notes.add(String.format(Locale.ROOT, "a random sample of %,d of the %,d times was used", MAX_TIMES, used));
        }
        if (!layouts.stream().allMatch(Layout::timesTheBackend)) {
            notes.add("the times are of whole requests, so they include any wait in a queue or for a slow client");
        }
        if (clock.hasGaps()) {
            notes.add("gaps of over an hour between requests were left out of the rate");
        }
        History refined = reading.has(Gap.ONE_TIMESTAMP)
                ? history.toHistory(false).withoutInstants()
                : clock.refine(history.toHistory(false), layouts.get(0).stampsStart());
        return new Trace(
                name,
                durations.build(),
                new BitSet(),
                reading.has(Gap.ONE_TIMESTAMP) ? new double[0] : clock.firstArrivals(),
                clock.rate(),
                reading,
                refined,
                notes);
    }

    private void add(Layout.Entry entry) {
        if (entry.isNoRequest()) {
            return;
        }
        if (++rows % TraceReader.PROGRESS_ROWS == 0) {
            onRows.accept(rows);
        }
        SetAside reason = entry.setAside();
        if (reason != SetAside.UNREADABLE) {
            clock.add(entry.stamp(), entry.arrival());
        }
        if (reason != null) {
            setAside.merge(reason, 1L, Long::sum);
            return;
        }
        long place = ++used <= MAX_TIMES ? used - 1 : random.nextLong(used);
        if (place < MAX_TIMES) {
            times[(int) place] = entry.seconds();
            lowerBounds.set((int) place, entry.isOvertaken());
        }
        overtaken += entry.isOvertaken() ? 1 : 0;
        int backend = history.backend(entry.backend());
        history.offer(entry.arrival(), () -> entry.toCopy(backend));
    }

    private Reading reading() {
        List<Reading> each =
                layouts.stream().map(layout -> layout.reading(rows, setAside)).toList();
        var warnings = new LinkedHashSet<String>();
        each.forEach(one -> warnings.addAll(one.warnings()));
        if (setAside.getOrDefault(SetAside.UNREADABLE, 0L) > NOTABLE_SHARE * rows) {
            warnings.add("many lines could not be read; if they are requests, the log changes its format");
        }
        if (setAside.getOrDefault(SetAside.FAILED, 0L) > NOTABLE_SHARE * rows) {
            warnings.add("many requests failed, and the figures leave them out; if they timed out, the tail is longer");
        }
        if (overtaken > 0) {
            warnings.add(String.format(
                    Locale.ROOT,
                    "a later copy won %,d requests, so tailcut is helping already; what one copy would have taken"
                            + " is estimated, and may be too low; serve --trace records it",
                    overtaken));
        }
        var gaps = new EnumMap<Gap, String>(Gap.class);
        each.forEach(one -> gaps.putAll(one.gaps()));
        if (Double.isNaN(clock.rate())) {
            gaps.put(
                    clock.hasTimestamps() ? Gap.ONE_TIMESTAMP : Gap.NO_TIMESTAMPS,
                    "add each request's own timestamp to the log");
        }
        return new Reading(
                joined(each, Reading::format),
                joined(each, Reading::field),
                joined(each, Reading::unit),
                rows,
                setAside,
                List.copyOf(warnings),
                gaps);
    }

    private static String joined(List<Reading> readings, Function<Reading, String> part) {
        return readings.stream().map(part).distinct().collect(Collectors.joining(" and "));
    }
}
