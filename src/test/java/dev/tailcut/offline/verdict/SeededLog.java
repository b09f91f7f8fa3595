package dev.tailcut.offline.verdict;

import java.time.Instant;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Collectors;

/** Writes the log of a made-up tier of four backends, whose requests are slow for a known reason. */
public final class SeededLog {
    private static final int BACKENDS = 4;
    private static final int PAGES = 100;
    private static final double RATE = 100;
    private static final double USUAL_SECONDS = 0.02;

    public enum Reason {
        /** One request in 25 takes ten times as long. */
        LUCK,
        /** So does one page in 25. */
        PAGE,
        /** So does the first request for each page. */
        CACHE_MISS,
        /** Each backend in turn is six times slower for a second. */
        SPELLS,
        /** All are, for the same second in every eight. */
        SHARED_SPELLS,
        /** All stop for the same 250 ms in every four seconds. */
        SHARED_PAUSES,
        /** As with {@link #LUCK}, but each request is also a fifth slower for each other that is running. */
        LUCK_ON_ONE_DATABASE,
        /** Each backend has one worker, and is chosen at random. */
        QUEUE
    }

    private record Line(double end, String text) {}

    private SeededLog() {}

    /** Returns CSV with the columns start_time, method, url, backend and duration_ms. */
    public static String of(Reason reason, int requests) {
        var random = new SplittableRandom(1);
        var lines = new ArrayList<Line>();
        var seen = new BitSet();
        double[] freeAt = new double[BACKENDS];
        double now = 0;
        for (int i = 0; i < requests; i++) {
            now += random.nextExponential() / RATE;
            int backend = random.nextInt(BACKENDS);
            int page = random.nextInt(PAGES);
            double usual = USUAL_SECONDS * Math.exp(0.2 * random.nextGaussian());
            double seconds = switch (reason) {
                case LUCK -> usual * (random.nextInt(25) == 0 ? 10 : 1);
                case LUCK_ON_ONE_DATABASE ->
                    usual / 2 * (random.nextInt(25) == 0 ? 10 : 1) * (1 + 0.2 * running(lines, now));
                case PAGE -> usual * (page % 25 == 0 ? 10 : 1);
                case CACHE_MISS -> usual * (seen.get(page) ? 1 : 10);
                case SPELLS -> usual * ((int) now % 8 == 2 * backend ? 6 : 1);
                case SHARED_SPELLS -> usual * ((int) now % 8 == 1 ? 6 : 1);
                case SHARED_PAUSES -> usual + Math.max(0, 0.25 - now % 4);
                case QUEUE -> usual + Math.max(0, freeAt[backend] - now);
            };
            seen.set(page);
            freeAt[backend] = now + seconds;
            Instant start = Instant.parse("2026-03-14T09:00:00Z").plusMillis(Math.round(1e3 * now));
            lines.add(new Line(
                    now + seconds,
                    start + ",GET,/item/" + page + ",10.0.0." + backend + ":80," + Math.round(1e3 * seconds)));
        }
        return lines.stream()
                .sorted(Comparator.comparingDouble(Line::end))
                .map(Line::text)
                .collect(Collectors.joining("\n", "start_time,method,url,backend,duration_ms\n", "\n"));
    }

    private static long running(List<Line> lines, double now) {
        return lines.stream().filter(line -> line.end() > now).count();
    }
}
