package dev.tailcut.live.control.model;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.tailcut.model.trace.Numbers;
import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RecencyTest {
    private final SplittableRandom random = new SplittableRandom(1);
    private final DoubleStream.Builder logs = DoubleStream.builder();

    @ParameterizedTest
    @ValueSource(doubles = {1.3, 0.5, 10})
    void aShiftTakesTheWeightFromWhatCameBeforeItAndGivesItsCorrection(double factor) {
        add(4_000, 0.01);
        add(4_000, 0.01 * factor);
        Recency recency = recency();

        assertThat(recency.steadyFrom()).isBetween(3_900, 4_050);
        assertThat(recency.weight(3_800)).isLessThan(0.01);
        assertThat(IntStream.range(0, 3_800)
                        .mapToDouble(recency::correction)
                        .average()
                        .orElseThrow())
                .isCloseTo(factor, withinPercentage(3));
        assertThat(recency.correction(5_000)).isEqualTo(1);
    }

    @Test
    void theNewestOfSeveralShiftsCounts() {
        add(1_000, 0.01);
        add(1_000, 0.1);
        add(500, 0.05);

        assertThat(recency().steadyFrom()).isBetween(1_975, 2_050);
    }

    @Test
    void aBriefStallCostsNoWeightWhereverItLies() {
        add(1_000, 0.01);
        add(25, 1);
        add(1_000, 0.01);
        add(25, 1);

        assertThat(recency().weight(0)).isEqualTo(1);
    }

    @Test
    void noiseCostsNextToNoWeightWhateverTheSeed() {
        double[] oldestWeights = LongStream.range(0, 100)
                .mapToDouble(seed -> new Recency(
                                times(new SplittableRandom(seed), 2_000, 0.01).toArray(),
                                Recency.BLOCK,
                                Numbers::median)
                        .weight(0))
                .toArray();

        assertThat(Arrays.stream(oldestWeights).average().orElseThrow()).isGreaterThan(0.97);
    }

    private Recency recency() {
        return new Recency(logs.build().toArray(), Recency.BLOCK, Numbers::median);
    }

    private void add(int count, double typical) {
        times(random, count, typical).forEachOrdered(logs);
    }

    /** The logarithms of times around the typical one, with 4% stragglers. */
    private static DoubleStream times(SplittableRandom random, int count, double typical) {
        return DoubleStream.generate(
                        () -> Math.log(typical * (random.nextDouble() < 0.04 ? 15 : 1)) + 0.3 * random.nextGaussian())
                .limit(count);
    }
}
