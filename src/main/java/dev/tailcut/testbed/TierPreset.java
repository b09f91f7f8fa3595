package dev.tailcut.testbed;

import dev.tailcut.model.stochastic.Che;
import dev.tailcut.model.stochastic.Erlang;
import dev.tailcut.model.stochastic.speeds.SlowSpells;
import java.util.List;
import java.util.stream.DoubleStream;

/** Ready-made service times for synthetic backends. */
public enum TierPreset {
    /** About 8 ms, but 4% of copies take about 120 ms, independently of each other. Copies help greatly. */
    STRAGGLERS(Che.independent(List.of(Erlang.withMean(8, 0.008), Erlang.withMean(2, 0.120)), List.of(0.96, 0.04))),
    /** Four requests in five take about 5 ms and the rest 25 ms, with stragglers among both. */
    MIXED(new Che(
            List.of(Erlang.withMean(16, 0.005), Erlang.withMean(16, 0.025), Erlang.withMean(2, 0.150)),
            List.of(
                    new Che.RequestClass(0.8, List.of(0.96, 0.0, 0.04)),
                    new Che.RequestClass(0.2, List.of(0.0, 0.96, 0.04))))),
    /** About 8 ms, but 5% of requests take about 100 ms wherever they run. Copies help little. */
    CORRELATED(Che.basic(List.of(Erlang.withMean(16, 0.008), Erlang.withMean(16, 0.100)), List.of(0.95, 0.05))),
    /** Always close to 10 ms. */
    STEADY(Che.erlang(100, 0.010)),
    /** About 10 ms, outside the {@link SlowSpells} that come with this tier. */
    SPELLS(Che.erlang(8, 0.010)),
    /** About 150 ms, but 4% of copies take about 1.4 s, as when a backend waits for a distant service. */
    REMOTE(Che.independent(List.of(Erlang.withMean(16, 0.150), Erlang.withMean(2, 1.4)), List.of(0.96, 0.04))),
    /** About 20 ms, but 6% of copies take about 300 ms. Even light traffic soon meets some. */
    UNLUCKY(Che.independent(List.of(Erlang.withMean(16, 0.020), Erlang.withMean(4, 0.300)), List.of(0.94, 0.06))),
    /** Requests of widely spread sizes, from 2 ms to half a second, which take as long wherever they run. */
    WIDE(Che.basic(
            DoubleStream.iterate(0.002, mean -> 2 * mean)
                    .limit(9)
                    .mapToObj(mean -> Erlang.withMean(64, mean))
                    .toList(),
            List.of(0.12, 0.19, 0.23, 0.20, 0.14, 0.07, 0.035, 0.012, 0.003)));

    @SuppressWarnings("ImmutableEnumChecker") // A Che copies its lists into unmodifiable ones.
    private final Che service;

    TierPreset(Che service) {
        this.service = service;
    }

    /**
     * Returns the slow spells of {@link #SPELLS}: a backend is ten times slower in about one two-second period in
     * twelve.
     */
    public static SlowSpells spells(long seed) {
        return new SlowSpells(2, 1.0 / 12, 10, seed);
    }

    public Che service() {
        return service;
    }
}
