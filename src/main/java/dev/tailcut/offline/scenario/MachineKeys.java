package dev.tailcut.offline.scenario;

import dev.tailcut.files.keys.PlanKeys;
import dev.tailcut.files.yaml.Setting;
import dev.tailcut.model.simulation.Machines;
import dev.tailcut.model.stochastic.MarkovChains;
import dev.tailcut.model.stochastic.Service;
import dev.tailcut.model.stochastic.Services;
import dev.tailcut.model.stochastic.speeds.Speeds;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Reads the keys of a scenario that describe its backends: their discipline, speeds and delays. */
final class MachineKeys {
    static final List<String> KEYS = List.of("speeds", "arrival-delay", "cancel-delay");

    /**
     * The most changes of speed during a copy of mean length. Each change is a simulated event, so more would take the
     * simulator minutes and give the same result as a constant mean speed.
     */
    private static final double MAX_CHANGES_IN_A_COPY = 1_000;

    private MachineKeys() {}

    static Machines read(Setting root, Service service, ServiceKeys times) {
        return new Machines(
                PlanKeys.isShared(root),
                root.find("speeds").map(speeds -> speeds(speeds, service)).orElse(null),
                root.find("arrival-delay").map(delay -> delay(delay, times)).orElse(null),
                root.find("cancel-delay").map(delay -> delay(delay, times)).orElse(null),
                List.of(),
                true,
                false);
    }

    private static @Nullable Service delay(Setting delay, ServiceKeys times) {
        if (delay.isMapping()) {
            return times.sameOnEveryBackend(delay);
        }
        return delay.seconds(true) == 0 ? null : Services.constant(delay.seconds(true));
    }

    private static Speeds speeds(Setting setting, Service service) {
        setting.allowing(List.of("values", "generator"));
        double[] values = setting.get("values").items("a list of speeds").stream()
                .mapToDouble(speed -> speed.number("a speed of at least 0", x -> x >= 0 && x <= 1e30))
                .toArray();
        if (values.length < 2 || Arrays.stream(values).sum() < 1e-30) {
            throw setting.get("values")
                    .error("give two speeds or more, not all 0; for a constant speed, scale the service");
        }
        Setting rates = setting.get("generator");
        double[][] generator = Matrices.rates(rates, true);
        if (generator.length != values.length) {
            throw rates.error("expected " + values.length + " rows, one for each speed");
        }
        for (int from = 0; from < generator.length; from++) {
            double surplus = Matrices.surplus(generator, from, 0);
            if (!Matrices.isRounding(surplus)) {
                throw rates.error("row " + (from + 1) + " must add up to 0; adjust the diagonal");
            }
            generator[from][from] *= 1 + surplus;
        }
        if (!IntStream.range(0, values.length).allMatch(state -> MarkovChains.allReach(generator, state))) {
            throw rates.error("some speed cannot be reached from another; remove it or add a rate");
        }
        var speeds = new Speeds(values, generator);
        if (speeds.changesPerSecond() * service.mean() / speeds.mean() > MAX_CHANGES_IN_A_COPY) {
            throw rates.error(
                    "the speed changes over 1,000 times within a copy; scale the service by the mean speed instead");
        }
        return speeds;
    }
}
