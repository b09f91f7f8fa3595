package dev.tailcut.bench;

import dev.tailcut.live.control.SiteCase;
import java.util.List;
import java.util.Locale;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/**
 * Sets tailcut with no flags beside a plain proxy, on the same requests, for a minute from a cold start. Run by
 * {@code loadtest/auto-virtual}; the arguments are a seed, and how many random tiers to add to the named ones.
 */
public final class NoFlagsInVirtualTime {
    private static final int RUN_SECONDS = 60;

    private NoFlagsInVirtualTime() {}

    public static void main(String[] args) {
        Locale.setDefault(Locale.ROOT);
        long seed = Long.parseLong(args[0]);
        List<SiteCase> cases = Stream.concat(
                        SiteCase.named(seed).stream(),
                        LongStream.range(0, Long.parseLong(args[1])).mapToObj(i -> SiteCase.random(1_000 * seed + i)))
                .toList();
        List<SiteCase.Result> results =
                cases.parallelStream().map(one -> one.run(RUN_SECONDS)).toList();
        System.out.printf(
                "%-56s %7s %7s %6s %10s %5s  %s%n",
                "p99 in ms", "tailcut", "plain", "ratio", "after 20 s", "work", "limits, and plan at the end");
        for (int i = 0; i < cases.size(); i++) {
            SiteCase.Result result = results.get(i);
            System.out.printf(
                    "%-56s %7.1f %7.1f %5.2f%s %10.2f %5.2f  %s %s%n",
                    cases.get(i),
                    result.p99() * 1e3,
                    result.plainP99() * 1e3,
                    result.p99() / result.plainP99(),
                    result.p99() > result.allowed() ? "!" : " ",
                    result.settled(),
                    result.work(),
                    result.end().workers().stream().distinct().toList(),
                    result.end().decision().plan().label());
        }
        System.out.printf(
                "no worse than the plain proxy: %d of %d%n",
                results.stream().filter(one -> one.p99() <= one.allowed()).count(), results.size());
        System.out.printf(
                "most work: %.2f%n",
                results.stream().mapToDouble(SiteCase.Result::work).max().orElseThrow());
        System.out.printf(
                "most seconds with a limit below the true one: %d%n",
                results.stream().mapToInt(SiteCase.Result::secondsBelow).max().orElseThrow());
    }
}
