package dev.tailcut.live.control.model;

import static dev.tailcut.live.control.model.Samples.nanos;
import static dev.tailcut.live.control.model.Samples.request;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.tailcut.core.timing.CopyTiming;
import dev.tailcut.core.timing.Outcome;
import java.util.SplittableRandom;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SpellsTest {
    private static final SpellEstimate CALM = new SpellEstimate(0, 0, 1, 1);
    private static final SpellEstimate SPELLS = new SpellEstimate(0.1, 0.05, 8, 1);

    private final SplittableRandom random = new SplittableRandom(1);

    @Test
    void aRunOfSlowCopiesOnOneBackendIsASpell() {
        SpellDetector.Found found = search(4_000, i -> i % 4 == 2 && i >= 1_000 && i < 1_400 ? 10 : 1);

        assertThat(inSpells(found)).hasSize(100).allMatch(copy -> copy.backend() == 2);
        assertThat(found.estimate().share()).isCloseTo(0.025, withinPercentage(2));
        assertThat(found.estimate().factor()).isCloseTo(10, withinPercentage(2));
    }

    @ParameterizedTest
    @ValueSource(doubles = {0.04, 0.4})
    void independentStragglersAreNoSpell(double share) {
        assertThat(inSpells(search(8_000, i -> random.nextDouble() < share ? 10 : 1)))
                .isEmpty();
    }

    @Test
    void aMildOrShortRunIsNoSpell() {
        assertThat(inSpells(search(4_000, i -> i < 400 ? 2.9 : 1))).isEmpty();
        assertThat(inSpells(search(4_000, i -> i < 20 ? 10 : 1))).isEmpty();
    }

    @Test
    void aLongCalmDoesNotDiluteTheFirstSpells() {
        SpellEstimate calm = after(SpellEstimate.NONE, CALM, 500);

        assertThat(calm.isSignificant()).isFalse();
        assertThat(calm.updatedBy(SPELLS).share()).isCloseTo(0.02, within(1e-9));
        assertThat(calm.updatedBy(SPELLS).factor()).isCloseTo(8, within(1e-9));
    }

    @Test
    void spellsOutliveAFewCalmWindowsButNotHundreds() {
        SpellEstimate spells = after(SpellEstimate.NONE, SPELLS, 1_000);

        assertThat(after(spells, CALM, 5).share()).isGreaterThan(0.09);
        assertThat(after(spells, CALM, 400).isSignificant()).isFalse();
    }

    private static SpellEstimate after(SpellEstimate start, SpellEstimate seen, int windows) {
        return Stream.generate(() -> seen).limit(windows).reduce(start, SpellEstimate::updatedBy);
    }

    /** A hundred requests a second, over four backends in turn. */
    private static SpellDetector.Found search(int requests, IntToDoubleFunction slowdown) {
        return SpellDetector.search(IntStream.range(0, requests)
                        .mapToObj(i -> request(new CopyTiming(
                                i % 4, nanos(i / 100.0), nanos(0.002 * slowdown.applyAsDouble(i)), Outcome.OK, 1, 1)))
                        .toList())
                .orElseThrow();
    }

    private static Stream<CopyTiming> inSpells(SpellDetector.Found found) {
        return Timings.allCopies(found.unslowed()).stream().filter(copy -> copy.weight() > 1);
    }
}
