package dev.tailcut.model.trace;

import dev.tailcut.core.timing.Outcome;
import dev.tailcut.model.trace.Reading.SetAside;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.EnumMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.LongConsumer;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Gathers the rows of several logs, or of several traces, into one {@link Trace}, in bounded memory. */
public final class TraceBuilder {
    /** The most that one request may have. */
    public static final int MAX_COPIES = RequestSample.MAX_COPIES;

    /** The times of a log that are fitted: a random sample, with 1,000 beyond p99. */
    private static final int MAX_TIMES = 100_000;
    /** Past this share of a log's lines, those that cannot be read or that failed are worth a warning. */
    private static final double NOTABLE_SHARE = 0.1;
    /** A few times a second, at the speed of reading. */
    private static final int PROGRESS_ROWS = 100_000;
    /** Each part of a trace may start its clock again, so the parts are set a year apart, where they cannot overlap. */
    private static final double PART_SECONDS = 365 * 86_400;

    private final LongConsumer onRows;
    private final List<Reading> files = new ArrayList<>();
    private final Set<String> notes = new LinkedHashSet<>();
    private final Map<SetAside, Long> setAside = new EnumMap<>(SetAside.class);
    private final HistorySample history = new HistorySample();
    private final Clock clock = new Clock();
    private long rows;

    // Of logs.
    private final double[] times = new double[MAX_TIMES];
    private final BitSet lowerBounds = new BitSet();
    private final SplittableRandom random = new SplittableRandom(1);
    private boolean stampsStart = true;
    private long used;
    private long overtaken;

    // Of traces.
    private final RequestSample requests = new RequestSample();
    private int part = -1;

    /** The number of rows so far is regularly passed to {@code onRows}. */
    public TraceBuilder(LongConsumer onRows) {
        this.onRows = onRows;
    }

    /**
     * Says how a file was understood from its opening, with no counts. Its gaps must include {@link Gap#NO_BACKENDS}
     * and {@link Gap#NO_TIMESTAMPS}, which are dropped if the rows turn out to fill them.
     */
    public void addFile(Reading file) {
        files.add(file);
    }

    public void note(String note) {
        notes.add(note);
    }

    /**
     * Adds a line of a log.
     *
     * @param reason why it gives no time, or null if it gives one
     * @param copy makes the request's copy from its backend's index, and is called only if that is kept
     */
    public void addRequest(
            double stamp,
            double arrival,
            String backend,
            @Nullable SetAside reason,
            double seconds,
            boolean lowerBound,
            IntFunction<RecordedCopy> copy) {
        count(reason);
        if (reason != SetAside.UNREADABLE) {
            clock.add(stamp, arrival);
            stampsStart &= !(arrival < stamp);
        }
        if (reason == null) {
            long place = ++used <= MAX_TIMES ? used - 1 : random.nextLong(used);
            if (place < MAX_TIMES) {
                times[(int) place] = seconds;
                lowerBounds.set((int) place, lowerBound);
            }
            overtaken += lowerBound ? 1 : 0;
            int index = history.backend(backend);
            history.offer(arrival, () -> copy.apply(index));
        }
    }

    /** Begins a trace's file, or one of those that were joined into it. Each numbers its requests afresh. */
    public void startPart() {
        part++;
    }

    /**
     * Adds a row of a trace. Returns false if that gives its request more than {@link #MAX_COPIES}.
     *
     * @param request its id, or empty if each row is a request of its own
     * @param seconds the times of the row's copies, which are none unless the outcome measures service
     */
    public boolean addCopies(
            String request,
            double arrival,
            double start,
            String backend,
            String kind,
            Outcome outcome,
            double[] seconds) {
        count(outcome.measuresService() ? null : outcome == Outcome.FAILED ? SetAside.FAILED : SetAside.STREAMED);
        long id = request.isEmpty() ? rows : RecordedCopy.identityOf(request, part);
        double arrived = arrival + part * PART_SECONDS;
        double started = Double.isNaN(start) ? arrived : start + part * PART_SECONDS;
        clock.add(arrived, requests.isNew(id) ? arrived : Double.NaN);
        int index = history.backend(backend);
        boolean finished = !outcome.isCensored();
        for (double time : seconds) {
            history.offer(
                    arrived,
                    () -> new RecordedCopy(
                            id,
                            Double.isNaN(arrived) ? started : arrived,
                            started,
                            time,
                            finished,
                            index,
                            0,
                            null,
                            kind));
        }
        return requests.add(id, seconds, !finished, Double.isNaN(start) ? 0 : start);
    }

    /** At least one file must have been added. */
    public Trace build(String name) {
        boolean ofTraces = part >= 0;
        double rate = clock.rate(ofTraces ? requests.count() : clock.stamps());
        History copies = ofTraces ? history.toHistory(true) : clock.refine(history.toHistory(false), stampsStart);
        var gaps = new EnumMap<Gap, String>(Gap.class);
        files.forEach(file -> gaps.putAll(file.gaps()));
        if (!copies.backends().isEmpty()) {
            gaps.remove(Gap.NO_BACKENDS);
        }
        String addTimestamps = gaps.remove(Gap.NO_TIMESTAMPS);
        if (Double.isNaN(rate)) {
            gaps.put(clock.isStopped() ? Gap.ONE_TIMESTAMP : Gap.NO_TIMESTAMPS, addTimestamps);
        }
        var warnings = new LinkedHashSet<String>();
        files.forEach(file -> warnings.addAll(file.warnings()));
        if (ofTraces) {
            remarkOnTraces();
        } else {
            remarkOnLogs(gaps, warnings);
        }
        if (clock.stretches() > Math.max(1, part + 1)) {
            notes.add("gaps of over an hour between requests were left out of the rate");
        }
        return new Trace(
                name,
                ofTraces ? requests.durations() : sampledTimes(),
                requests.startedTogether(),
                clock.firstArrivals(!ofTraces),
                rate,
                new Reading(
                        joined(Reading::format),
                        joined(Reading::field),
                        joined(Reading::unit),
                        rows,
                        setAside,
                        List.copyOf(warnings),
                        gaps),
                clock.isStopped() ? copies.withoutInstants() : copies,
                List.copyOf(notes));
    }

    private void count(@Nullable SetAside reason) {
        if (++rows % PROGRESS_ROWS == 0) {
            onRows.accept(rows);
        }
        if (reason != null) {
            setAside.merge(reason, 1L, Long::sum);
        }
    }

    private Durations sampledTimes() {
        var durations = new Durations.Builder();
        for (int i = 0; i < Math.min(used, MAX_TIMES); i++) {
            durations.addCopy(times[i], lowerBounds.get(i)).endRequest();
        }
        return durations.build();
    }

    private void remarkOnTraces() {
        long unusable = setAside.values().stream().mapToLong(count -> count).sum();
        if (unusable > 0) {
            notes.add(unusable + " copies that failed or streamed were left out");
        }
        requests.note().ifPresent(notes::add);
    }

    private void remarkOnLogs(Map<Gap, String> gaps, Set<String> warnings) {
        if (used > MAX_TIMES) {
            notes.add(String.format(Locale.ROOT, "a random sample of %,d of the %,d times was used", MAX_TIMES, used));
        }
        if (gaps.containsKey(Gap.WHOLE_TIME)) {
            notes.add("the times are of whole requests, so they include any wait in a queue or for a slow client");
        }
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
    }

    private String joined(Function<Reading, String> text) {
        return files.stream().map(text).distinct().collect(Collectors.joining(" and "));
    }
}
