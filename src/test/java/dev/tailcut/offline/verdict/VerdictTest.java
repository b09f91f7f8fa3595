package dev.tailcut.offline.verdict;

import static org.assertj.core.api.Assertions.assertThat;

import dev.tailcut.files.csv.TraceOptions;
import dev.tailcut.files.logs.Recordings;
import dev.tailcut.files.yaml.YamlFile;
import dev.tailcut.model.fit.TraceFit;
import dev.tailcut.model.trace.Trace;
import dev.tailcut.offline.scenario.TraceKeys;
import dev.tailcut.offline.verdict.SeededLog.Reason;
import dev.tailcut.offline.verdict.Verdict.Answer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class VerdictTest {
    private static final int REQUESTS = 3_000;
    private static final Question AS_SERVE = question("{}");

    @TempDir
    Path directory;

    @ParameterizedTest
    @CsvSource({
        "LUCK, YES, 0.7, 0.85, chance",
        "PAGE, NO, -0.05, 0.05, size",
        "CACHE_MISS, NO, -0.05, 0.05, size",
        "SPELLS, YES, 0.5, 0.85, spell",
        "SHARED_SPELLS, NO, -0.05, 0.1, shared",
        "SHARED_PAUSES, NO, -0.05, 0.1, shared",
        "QUEUE, YES, 0.3, 0.7, queue"
    })
    void theVerdictFollowsTheReasonForSlowness(Reason reason, Answer answer, double least, double most, String cause)
            throws IOException {
        Verdict verdict = assess(SeededLog.of(reason, REQUESTS)).verdict(AS_SERVE);

        assertThat(verdict.answer()).isEqualTo(answer);
        assertThat(verdict.outcome().overall().gain().share()).isBetween(least, most);
        assertThat(verdict.outcome().overall().extraWork()).isLessThan(0.26);
        assertThat(verdict.causes()).extracting(cause).matches(share -> (double) share > 0.7);
    }

    @Test
    void copiesAreChargedForSlowingOthersOnlyWhereTheLogShowsThatRequestsDo() throws IOException {
        assertThat(sharedLoad(Reason.LUCK_ON_ONE_DATABASE)).isBetween(0.1, 0.2);
        for (Reason reason : List.of(Reason.LUCK, Reason.PAGE, Reason.SPELLS)) {
            assertThat(sharedLoad(reason)).as(reason.name()).isZero();
        }
        assertThat(assess(SeededLog.of(Reason.LUCK_ON_ONE_DATABASE, REQUESTS))
                        .verdict(AS_SERVE)
                        .caveats())
                .anyMatch(caveat -> caveat.contains("slower for each one running"));
    }

    @Test
    void urlsThatDoNotRepeatLeaveBothExtremes() throws IOException {
        Verdict verdict =
                assess(withUniqueUrls(SeededLog.of(Reason.LUCK, REQUESTS))).verdict(AS_SERVE);
        PlanReplays correlated = verdict.extremes().get().fullyCorrelated();

        assertThat(verdict.evidence()).isEqualTo(Verdict.Evidence.NONE);
        assertThat(verdict.answer()).isEqualTo(Answer.UNCLEAR);
        assertThat(verdict.outcome().overall().gain().low()).isZero();
        assertThat(verdict.outcome().overall().gain().high()).isGreaterThan(0.7);
        assertThat(correlated.best().replicas()).isOne();
    }

    @Test
    void rareLargePagesAreNotTakenForTheLuckOfPopularOnes() throws IOException {
        var random = new Random(1);
        String log = Pattern.compile("/item/(0|25|50|75),")
                .matcher(SeededLog.of(Reason.PAGE, REQUESTS))
                .replaceAll(page -> "/item/" + random.nextInt(1 << 30) + ",");

        assertThat(assess(log).verdict(AS_SERVE).outcome().overall().gain().share())
                .isLessThan(0.05);
    }

    @Test
    void aSpreadThatOnlyTheLargePagesHaveIsLuckOnlyAtTheHopefulEnd() throws IOException {
        var random = new Random(1);
        String log = Pattern.compile("(?m)(/item/(?:0|50),.*,)\\d+$")
                .matcher(SeededLog.of(Reason.PAGE, REQUESTS).replaceAll("/item/(25|75),", "/item/0,"))
                .replaceAll(line -> "$1" + Math.round(200 * Math.exp(random.nextGaussian())));

        Gain gain =
                assess(log).verdict(question("budget: 50%")).outcome().overall().gain();

        assertThat(gain.share()).isLessThan(0.2);
        assertThat(gain.high()).isGreaterThan(0.3);
    }

    @Test
    void oneBackendsSpellsAreNotRuledOutByALogThatNamesNoBackends() throws IOException {
        String log = SeededLog.of(Reason.SPELLS, REQUESTS).replaceAll(",(backend|10[.\\d]+:80),", ",");

        assertThat(assess(log).verdict(AS_SERVE).answer()).isNotEqualTo(Answer.NO);
    }

    @Test
    void queryRequestsCountAsSafeToCopy() throws IOException {
        String log = SeededLog.of(Reason.LUCK, REQUESTS).replace("GET", "QUERY");

        assertThat(assess(log).verdict(AS_SERVE).search().best().replicas()).isGreaterThan(1);
    }

    @Test
    void postsGetNoCopiesAndNeitherDoesABudgetOfNothing() throws IOException {
        String log = SeededLog.of(Reason.LUCK, REQUESTS);

        Verdict posts = assess(log.replace("GET", "POST")).verdict(AS_SERVE);
        Verdict frugal = assess(log).verdict(question("budget: 0%"));

        assertThat(posts.search().best().replicas()).isOne();
        assertThat(posts.outcome().overall().gain().share()).isLessThan(0.1);
        assertThat(frugal.search().candidates()).allMatch(candidate -> candidate.replicas() == 1);
    }

    @Test
    void eachKindHasItsOwnVerdict() throws IOException {
        String exports = Pattern.compile("(?m)/item/(\\d+),(.*),\\d+$")
                .matcher(SeededLog.of(Reason.PAGE, REQUESTS / 5))
                .replaceAll(line -> "/export/$1,$2," + (1_000 + 10 * Integer.parseInt(line.group(1))));

        Verdict verdict = assess(SeededLog.of(Reason.LUCK, REQUESTS) + exports).verdict(AS_SERVE);

        assertThat(verdict.answer()).isEqualTo(Answer.FOR_SOME_KINDS);
        assertThat(verdict.outcome().kinds())
                .extracting(kind -> kind.name() + " " + kind.effect().answer() + " " + Double.isFinite(kind.delay()))
                .containsExactly("GET /item/{id} YES true", "GET /export/{id} NO false");
    }

    @Test
    void aQueueInTheBackendIsNotTakenForWorkers() throws IOException {
        Tier oneWorker = assess(SeededLog.of(Reason.QUEUE, REQUESTS)).tier();
        Tier many = assess(SeededLog.of(Reason.PAGE, REQUESTS)).tier();
        Workers queued = oneWorker.workers();
        Workers unlimited = many.workers();

        assertThat(queued.least()).isOne();
        assertThat(queued.queues()).isTrue();
        assertThat(queued.mostAtOnce()).isGreaterThan(3);
        assertThat(unlimited.least()).isGreaterThan(3);
        assertThat(unlimited.queues()).isFalse();
        assertThat(oneWorker.limited()).isTrue();
        assertThat(many.limited()).isFalse();
    }

    private static String withUniqueUrls(String log) {
        var count = new AtomicInteger();
        return Pattern.compile("/item/\\d+").matcher(log).replaceAll(page -> "/item/" + count.incrementAndGet());
    }

    private double sharedLoad(Reason reason) throws IOException {
        var requests = new Requests(read(SeededLog.of(reason, REQUESTS)).history(), Set.of(), Routing.DEFAULT);
        return SharedLoad.slope(
                requests,
                requests.pools().get(0),
                IntStream.range(0, requests.count())
                        .mapToDouble(request -> requests.get(request).seconds())
                        .toArray());
    }

    private Assessment assess(String log) throws IOException {
        Trace trace = read(log);
        return new Assessment(trace, new TraceFit(trace), Tier.Given.NOTHING, Routing.DEFAULT);
    }

    private Trace read(String log) throws IOException {
        Path file = Files.writeString(directory.resolve("log.csv"), log);
        return Recordings.read(List.of(file), TraceOptions.NONE, rows -> {});
    }

    private static Question question(String flags) {
        return TraceKeys.question(YamlFile.parse("flags", flags));
    }
}
