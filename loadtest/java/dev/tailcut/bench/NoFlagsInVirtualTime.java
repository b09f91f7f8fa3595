package dev.tailcut.bench;

import dev.tailcut.live.control.SiteCase;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Locale;
import java.util.function.ToDoubleFunction;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/**
 * Sets tailcut with no flags beside a plain proxy and beside its adaptive hedge alone, on the same requests, from a
 * cold start. Run by {@code loadtest/auto-virtual}; the arguments are a seed, and how many random tiers of each sort,
 * busy and quiet, to add to the named ones.
 */
public final class NoFlagsInVirtualTime {
    private static final int RUN_SECONDS = 60;

    /** A quiet tier runs on until it has had this many requests, which put 50 beyond p99. */
    private static final int LEAST_REQUESTS = 5_000;

    /** The price that {@code serve} puts on work: 1% more must cut p99 by 0.6%. */
    private static final double PRICE_OF_WORK = 0.6;

    private record Row(SiteCase site, SiteCase.Result result, SiteCase.Result hedge) {
        double p99OverHedge() {
            return result.p99() / hedge.p99();
        }

        double workOverHedge() {
            return result.work() / hedge.work();
        }

        double pricedOverHedge() {
            return p99OverHedge() * Math.exp(PRICE_OF_WORK * (result.work() - hedge.work()));
        }
    }

    private NoFlagsInVirtualTime() {}

    public static void main(String[] args) {
        Locale.setDefault(Locale.ROOT);
        long seed = Long.parseLong(args[0]);
        List<Long> seeds = LongStream.range(0, Long.parseLong(args[1]))
                .mapToObj(i -> 1_000 * seed + i)
                .toList();
        List<Row> rows = Stream.of(
                        SiteCase.named(seed).stream(),
                        seeds.stream().map(SiteCase::busy),
                        seeds.stream().map(each -> SiteCase.quiet(each + 500)))
                .flatMap(sites -> sites)
                .toList()
                .parallelStream()
                .map(NoFlagsInVirtualTime::run)
                .toList();
        System.out.printf(
                "%-60s %7s %7s %6s %10s %5s %11s %5s  %s%n",
                "p99 in ms",
                "tailcut",
                "plain",
                "ratio",
                "after 20 s",
                "work",
                "hedge alone",
                "work",
                "limits, and plan at the end");
        rows.forEach(NoFlagsInVirtualTime::print);
        List<SiteCase.Result> results = rows.stream().map(Row::result).toList();
        System.out.printf(
                "no worse than the plain proxy: %d of %d%n",
                results.stream().filter(one -> one.p99() <= one.allowed()).count(), results.size());
        System.out.printf(
                "most work: %.2f%n",
                results.stream().mapToDouble(SiteCase.Result::work).max().orElseThrow());
        System.out.printf(
                "most seconds with a limit below the true one: %d%n",
                results.stream().mapToInt(SiteCase.Result::secondsBelow).max().orElseThrow());
        List<Row> random = rows.subList(SiteCase.named(seed).size(), rows.size());
        summarise("p99", random, Row::p99OverHedge);
        summarise("work", random, Row::workOverHedge);
        summarise("p99 with work at its price", random, Row::pricedOverHedge);
    }

    private static Row run(SiteCase site) {
        int seconds = site.secondsFor(LEAST_REQUESTS, RUN_SECONDS);
        return new Row(site, site.run(seconds), site.runWithoutModel(seconds));
    }

    private static void print(Row row) {
        SiteCase.Result result = row.result();
        System.out.printf(
                "%-60s %7.1f %7.1f %5.2f%s %10.2f %5.2f %11.1f %5.2f  %s %s%n",
                row.site(),
                result.p99() * 1e3,
                result.plainP99() * 1e3,
                result.p99() / result.plainP99(),
                result.p99() > result.allowed() ? "!" : " ",
                result.settled(),
                result.work(),
                row.hedge().p99() * 1e3,
                row.hedge().work(),
                result.end().workers().stream().distinct().toList(),
                result.end().decision().plan().label());
    }

    private static void summarise(String what, List<Row> rows, ToDoubleFunction<Row> ratio) {
        DoubleSummaryStatistics logs =
                rows.stream().mapToDouble(ratio).map(Math::log).summaryStatistics();
        System.out.printf(
                "%s over the hedge alone: lower on %d and higher on %d of %d; mean %.3f, from %.2f to %.2f%n",
                what,
                rows.stream().mapToDouble(ratio).filter(one -> one < 1).count(),
                rows.stream().mapToDouble(ratio).filter(one -> one > 1).count(),
                rows.size(),
                Math.exp(logs.getAverage()),
                Math.exp(logs.getMin()),
                Math.exp(logs.getMax()));
    }
}
