package dev.tailcut.bench;

import static dev.tailcut.bench.RealApplication.ALL;
import static dev.tailcut.bench.RealApplication.TAILCUT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.tailcut.bench.Latencies.Timing;
import dev.tailcut.bench.RealApplication.Turn;
import dev.tailcut.bench.RealTargets.Check;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RealApplicationTest {
    private final StringBuilder requests = new StringBuilder("heading\n");
    private final StringBuilder turns = new StringBuilder("heading\n");
    private final StringBuilder writes = new StringBuilder("heading\n");

    @Test
    void theIntervalOfAMeanIsAsWideAsTheoryHasIt() {
        double[] values = new SplittableRandom(7).doubles(300).toArray();

        Estimate mean = Estimate.overRounds(
                300,
                weights -> IntStream.range(0, 300)
                                .mapToDouble(i -> weights[i] * values[i])
                                .sum()
                        / 300);

        double halfWidth = 1.96 * Math.sqrt(1.0 / 12 / 300);
        assertThat(mean.high() - mean.value()).isCloseTo(halfWidth, within(0.1 * halfWidth));
        assertThat(mean.value() - mean.low()).isCloseTo(halfWidth, within(0.1 * halfWidth));
    }

    @Test
    void aRoundCountsAsOftenAsItsWeightSays() {
        var latencies = new Latencies(IntStream.rangeClosed(1, 200).mapToObj(i -> new Timing(i > 100 ? 1 : 0, i)));

        assertThat(latencies.median(new int[] {1, 1})).isEqualTo(100);
        assertThat(latencies.p99(new int[] {1, 1})).isEqualTo(198);
        assertThat(latencies.tailMean(new int[] {1, 1})).isEqualTo(195.5);
        assertThat(latencies.p99(new int[] {2, 0})).isEqualTo(99);
        assertThat(latencies.tailMean(new int[] {2, 0})).isEqualTo(98);
        assertThat(latencies.p99(new int[] {0, 0})).isNaN();
    }

    @Test
    void theDriftThatContendersShareCancels(@TempDir Path directory) throws IOException {
        for (int round = 0; round < 10; round++) {
            int slowness = 1 << round;
            turn(TAILCUT, round, 2 * slowness);
            turn("hedge", round, slowness);
            turn("haproxy", round, 8 * slowness);
            turn("nginx", round, 4 * slowness);
        }

        RealApplication application = read(directory);

        assertThat(application.ratio(TAILCUT, ALL, Latencies::p99)).isEqualTo(new Estimate(0.5, 0.5, 0.5));
        assertThat(application.work(TAILCUT, Turn::cpuNanos)).isEqualTo(new Estimate(0.5, 0.5, 0.5));
    }

    @Test
    void theSecondHalfLeavesOutASlowStart(@TempDir Path directory) throws IOException {
        for (int round = 0; round < 6; round++) {
            turn(TAILCUT, round, round < 3 ? 30 : 5);
            turn("nginx", round, 10);
        }

        RealApplication application = read(directory);

        assertThat(application.ratio(TAILCUT, ALL, Latencies::p99).value()).isEqualTo(3);
        assertThat(application.secondHalf().ratio(TAILCUT, ALL, Latencies::p99)).isEqualTo(new Estimate(0.5, 0.5, 0.5));
    }

    @Test
    void aQuietKindMayBeATenthOrHalfAMillisecondSlower(@TempDir Path directory) throws IOException {
        for (int round = 0; round < 4; round++) {
            turn(TAILCUT, round, round == 0 ? 200 : 109);
            turn("nginx", round, 100);
            requests.append("""
                    tailcut,#,10#,quick,1.4,ok,a
                    nginx,#,10#,quick,1,ok,a
                    tailcut,#,20#,slow,109,ok,a
                    nginx,#,20#,slow,100,ok,a
                    tailcut,#,30#,worse,2.6,ok,a
                    nginx,#,30#,worse,2,ok,a
                    """.replace("#", Integer.toString(round)));
        }

        assertThat(RealTargets.checksOf(read(directory)))
                .filteredOn(check -> check.target().startsWith("p99"))
                .extracting(Check::result)
                .containsExactly("Missed, unsure", "Met", "Met", "Missed");
    }

    @Test
    void anAnswerThatIsMissingOrDiffersFailsAndSoDoesAMutationThatDidNotRunOnce(@TempDir Path directory)
            throws IOException {
        requests.append("""
                tailcut,0,1,page,1,ok,other
                haproxy,0,1,page,1,ok,a
                nginx,0,1,page,1,ok,a
                tailcut,0,2,page,1,error,
                tailcut,0,3,mutation,1,ok,b
                tailcut,0,4,mutation,1,ok,c
                tailcut,0,5,mutation,1,ok,d
                nginx,0,5,mutation,1,ok,d
                """);
        writes.append("tailcut,3\ntailcut,4\ntailcut,4\nnginx,5\n");

        RealApplication application = read(directory);

        assertThat(application.failures(TAILCUT)).isEqualTo(4);
        assertThat(application.failures("nginx")).isZero();
    }

    /** A turn of one request, which takes the backends as many ns as it takes ms. */
    private void turn(String contender, int round, int time) {
        requests.append(contender + "," + round + "," + round + ",page," + time + ",ok,a\n");
        turns.append(contender + "," + round + "," + time + ",1,0\n");
    }

    private RealApplication read(Path directory) throws IOException {
        Files.writeString(directory.resolve("run.json"), "{\"noisy\": false}");
        Files.writeString(directory.resolve("requests.csv"), requests);
        Files.writeString(directory.resolve("turns.csv"), turns);
        Files.writeString(directory.resolve("writes.csv"), writes);
        return RealApplication.read(directory);
    }
}
