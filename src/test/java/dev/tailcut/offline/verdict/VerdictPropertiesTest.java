package dev.tailcut.offline.verdict;

import static org.assertj.core.api.Assertions.assertThat;

import dev.tailcut.files.csv.TraceOptions;
import dev.tailcut.files.logs.Recordings;
import dev.tailcut.files.yaml.YamlFile;
import dev.tailcut.model.fit.TraceFit;
import dev.tailcut.model.trace.Trace;
import dev.tailcut.offline.scenario.TraceKeys;
import dev.tailcut.offline.verdict.Site.Cause;
import dev.tailcut.offline.verdict.Site.Service;
import dev.tailcut.offline.verdict.Site.Traffic;
import dev.tailcut.offline.verdict.Site.Urls;
import dev.tailcut.offline.verdict.SiteLog.Field;
import dev.tailcut.offline.verdict.SiteLog.Format;
import dev.tailcut.offline.verdict.Verdict.Answer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Draws sites and logs of them, and holds each verdict against what the site gains when it is run behind the scheduler.
 * The system properties {@code verdict.first} and {@code verdict.seeds} choose other seeds, and more.
 */
class VerdictPropertiesTest {
    private static final long FIRST_SEED = Long.getLong("verdict.first", 0);
    private static final int SEEDS = Integer.getInteger("verdict.seeds", 20);

    /** A gain within this of {@link Verdict#WORTHWHILE} makes neither answer false. */
    private static final double MARGIN = 0.1;
    /** A range that stays below this is printed as "none". */
    private static final double NONE = 0.05;

    /** {@code gain} is the true one of all requests, and {@code bestGain} that of the service that gains most. */
    record Trial(long seed, Answer answer, Gain promised, double gain, double bestGain, String site) {
        boolean isFalseYes() {
            return (answer == Answer.YES && gain < Verdict.WORTHWHILE - MARGIN)
                    || (answer == Answer.FOR_SOME_KINDS && bestGain < Verdict.WORTHWHILE - MARGIN);
        }

        boolean isFalseNo() {
            return answer == Answer.NO && bestGain > Verdict.WORTHWHILE + MARGIN;
        }

        boolean isInRange() {
            return Math.max(0, gain) >= promised.low() - 0.005 && gain <= Math.max(NONE, promised.high() + 0.005);
        }
    }

    @Test
    void noYesOrNoIsFalseAndTheRangesHoldNineTimesInTen(@TempDir Path directory) throws IOException {
        var trials = new ArrayList<Trial>();
        for (long seed = FIRST_SEED; seed < FIRST_SEED + SEEDS; seed++) {
            trials.add(trial(seed, directory.resolve("site.log")));
        }

        assertThat(trials).noneMatch(Trial::isFalseYes).noneMatch(Trial::isFalseNo);
        assertThat(trials).filteredOn(trial -> !trial.isInRange()).hasSizeLessThanOrEqualTo(SEEDS / 10);
        // Saying "unclear" to everything would pass the rest.
        for (Set<Answer> firm : List.of(Set.of(Answer.YES, Answer.FOR_SOME_KINDS), Set.of(Answer.NO))) {
            assertThat(trials)
                    .filteredOn(trial -> firm.contains(trial.answer()))
                    .hasSizeGreaterThanOrEqualTo(SEEDS / 8);
        }
    }

    /**
     * Stalls with few victims, a tail that belongs to another service, unnamed services of two speeds, a slow service
     * of one backend, and a slow backend whose many requests look like a queue.
     */
    @ParameterizedTest
    @ValueSource(longs = {200_234, 200_291, 200_431, 200_992, 200_001})
    void misleadingSitesGetNoFalseAnswer(long seed, @TempDir Path directory) throws IOException {
        assertThat(trial(seed, directory.resolve("site.log")))
                .matches(trial -> !trial.isFalseYes() && !trial.isFalseNo());
    }

    static Trial trial(long seed, Path file) throws IOException {
        var random = new SplittableRandom(seed);
        Site site = site(random);
        // The pages that a hash gives to a slow backend are always slow. Only its name tells them from heavy ones.
        boolean needsBackend = site.traffic.hashed()
                && site.services.stream().anyMatch(service -> service.cause() == Cause.SLOW_BACKEND);
        var log = new SiteLog(
                oneOf(random, Format.values()),
                Stream.of(Field.values())
                        .filter(field -> random.nextInt(4) == 0 && !(needsBackend && field == Field.BACKEND))
                        .collect(Collectors.toSet()));
        Trace trace = Recordings.read(List.of(Files.writeString(file, log.of(site))), TraceOptions.NONE, rows -> {});
        Verdict verdict = new Assessment(trace, new TraceFit(trace), Tier.Given.NOTHING, Routing.DEFAULT)
                .verdict(TraceKeys.question(YamlFile.parse("flags", "{}")));
        double[] gains = site.gains();
        // A no does not speak for a service that is tiny, or that the log does not tell from the others.
        boolean showsServices =
                Collections.disjoint(verdict.assumptions().all(), Set.of(Doubt.NO_SERVICE, Doubt.PEERS));
        double bestGain = IntStream.range(0, site.services.size())
                .filter(service -> verdict.answer() != Answer.NO
                        || (showsServices && site.requestsTo(service).size() >= Verdict.LEAST_REQUESTS))
                .mapToDouble(service -> gains[1 + service])
                .reduce(gains[0], Math::max);
        Gain promised = verdict.outcome().overall().gain();
        return new Trial(
                seed,
                verdict.answer(),
                promised,
                gains[0],
                bestGain,
                site + " " + log + " " + verdict.assumptions().decisive());
    }

    private static Site site(SplittableRandom random) {
        Urls urls = oneOf(random, Urls.PATH, Urls.PATH, Urls.PATH, Urls.QUERY, Urls.QUERY, Urls.ALL_DIFFERENT);
        var traffic = new Traffic(
                random.nextInt(3_000, 5_000),
                oneOf(random, 15, 40, 150),
                random.nextDouble(0.05, 0.3),
                random.nextDouble(0.02, 0.08),
                random.nextDouble(5, 20),
                random.nextInt(10) == 0 ? "POST" : "GET",
                urls,
                urls != Urls.ALL_DIFFERENT && random.nextInt(8) == 0);
        Service[] services = IntStream.range(0, oneOf(random, 1, 1, 2, 3))
                .mapToObj(number -> new Service(
                        List.of("shop", "blog", "reports").get(number),
                        number == 0 ? 10 : random.nextInt(1, 8),
                        oneOf(random, 1, 2, 3, 4, 4, 6, 8),
                        number == 0 || random.nextBoolean() ? 0.02 : random.nextDouble(0.03, 0.3),
                        random.nextInt(3) == 0 ? Cause.LUCK : oneOf(random, Cause.values())))
                .toArray(Service[]::new);
        return new Site(random.nextLong(), traffic, services);
    }

    @SafeVarargs
    private static <T> T oneOf(SplittableRandom random, T... choices) {
        return choices[random.nextInt(choices.length)];
    }
}
