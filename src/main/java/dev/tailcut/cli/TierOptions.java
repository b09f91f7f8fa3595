package dev.tailcut.cli;

import dev.tailcut.files.keys.Key;
import dev.tailcut.files.yaml.Setting;
import dev.tailcut.offline.verdict.Tier;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags that change the tier of a scenario, a trace or a log. */
final class TierOptions {
    @Option(names = "--backends", paramLabel = "N", description = "The number of backends.")
    private @Nullable String backends;

    @Option(names = "--slots", paramLabel = "N", description = "The requests that each backend serves at once.")
    private @Nullable String slots;

    @Option(names = "--rate", paramLabel = "N", description = "Play the arrivals at so many requests a second.")
    private @Nullable String rate;

    Tier.Given given() {
        return new Tier.Given(
                Flags.of("--backends", backends)
                        .map(count -> count.integer(1, 10_000))
                        .orElse(null),
                Flags.of("--slots", slots)
                        .map(count -> count.integer(1, 100_000))
                        .orElse(null),
                rate().orElse(null));
    }

    /** The one of these flags that {@code serve} takes too, by its key, if it was given. */
    Map<String, String> slotsFlag() {
        Integer count = given().slots();
        return count == null ? Map.of() : Map.of(Key.SLOTS.word(), count.toString());
    }

    Optional<Double> rate() {
        return Flags.of("--rate", rate).map(Setting::positive);
    }

    /** Returns the scenario with the backends and the slots that were given. */
    Setting applyTo(Setting scenario) {
        Setting sized = Flags.of("--backends", backends)
                .map(count -> scenario.with("backends", count))
                .orElse(scenario);
        return Flags.of("--slots", slots)
                .map(count -> sized.with("slots", count))
                .orElse(sized);
    }
}
