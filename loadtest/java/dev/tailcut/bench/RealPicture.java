package dev.tailcut.bench;

import static dev.tailcut.bench.RealApplication.PROXIES;

import java.util.List;

/** Draws each kind's p99 behind each proxy, as a share of the better peer's: a dot at the median, on its range. */
final class RealPicture {
    private static final List<String> COLOURS = List.of("#0072b2", "#d55e00", "#009e73");
    private static final List<String> LEGEND = List.of("tailcut", "HAProxy", "nginx");
    private static final List<String> TICKS = List.of("0.05", "0.1", "0.2", "0.5", "1", "2", "5");
    private static final int LEFT = 280;
    private static final int WIDTH = 480;
    private static final int TOP = 72;
    private static final int ROW = 26;

    private final StringBuilder svg = new StringBuilder();

    private RealPicture() {}

    static String svgOf(List<RealApplication> applications) {
        var picture = new RealPicture();
        int rows = applications.stream()
                .mapToInt(application -> application.kinds().size())
                .sum();
        picture.drawFrame(TOP + ROW * rows);
        int top = TOP;
        for (RealApplication application : applications) {
            picture.add("<path stroke='#9ca3af' d='M16 %dH%d'/>".formatted(top, LEFT + WIDTH + 144));
            picture.add("<text x='16' y='%d' font-weight='bold'>%s</text>".formatted(top + 17, application.title()));
            for (String kind : application.kinds()) {
                picture.drawRow(application, kind, top + ROW / 2);
                top += ROW;
            }
        }
        return picture.svg + "</svg>\n";
    }

    private void drawFrame(int bottom) {
        String title = "p99 as a share of the better peer's: medians and ranges, from a cold start";
        add("<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%d' viewBox='0 0 %1$d %2$d'"
                .formatted(LEFT + WIDTH + 160, bottom + 36));
        add("     font-family='sans-serif' font-size='13' fill='#1f2937'>");
        add("<title>%s</title><rect width='100%%' height='100%%' fill='white'/>".formatted(title));
        add("<text x='16' y='28' font-size='16' font-weight='bold'>%s</text>".formatted(title));
        for (int i = 0; i < LEGEND.size(); i++) {
            add("<circle cx='%d' cy='54' r='4' fill='%s'/><text x='%d' y='58'>%s</text>"
                    .formatted(LEFT + 100 * i, COLOURS.get(i), LEFT + 100 * i + 10, LEGEND.get(i)));
        }
        add("<text x='%d' y='58' text-anchor='end'>tailcut / better peer</text>".formatted(LEFT + WIDTH + 144));
        for (String tick : TICKS) {
            double x = x(Double.parseDouble(tick));
            add("<path stroke='%s' d='M%.1f %dV%d'/>"
                    .formatted(tick.equals("1") ? "#1f2937" : "#e5e7eb", x, TOP, bottom));
            add("<text x='%.1f' y='%d' text-anchor='middle'>%s</text>".formatted(x, bottom + 20, tick));
        }
    }

    private void drawRow(RealApplication application, String kind, int y) {
        double peer = application.betterPeer(run -> run.p99(kind));
        double own = application.spread(PROXIES.get(0), run -> run.p99(kind)).median();
        add("<text x='%d' y='%d' text-anchor='end'>%s</text>".formatted(LEFT - 10, y + 4, kind));
        add("<text x='%d' y='%d' text-anchor='end'>%.0f / %.0f ms</text>"
                .formatted(LEFT + WIDTH + 144, y + 4, own, peer));
        for (int i = 0; i < PROXIES.size(); i++) {
            Spread share = application.spread(PROXIES.get(i), run -> run.p99(kind) / peer);
            if (Double.isFinite(share.median())) {
                int line = y + 7 * (i - 1);
                add("<path stroke='%s' stroke-width='2' d='M%.1f %dH%.1f'/>"
                        .formatted(COLOURS.get(i), x(share.low()), line, x(share.high())));
                add("<circle cx='%.1f' cy='%d' r='3.5' fill='%s'/>".formatted(x(share.median()), line, COLOURS.get(i)));
            }
        }
    }

    /** Places a share on the logarithmic axis, or at its end if it lies beyond. */
    private static double x(double share) {
        double low = Double.parseDouble(TICKS.get(0));
        double high = Double.parseDouble(TICKS.get(TICKS.size() - 1));
        return LEFT + WIDTH * Math.log(Math.max(low, Math.min(high, share)) / low) / Math.log(high / low);
    }

    private void add(String line) {
        svg.append(line).append('\n');
    }
}
