package dev.tailcut.bench;

import static dev.tailcut.bench.RealApplication.ALL;
import static dev.tailcut.bench.RealApplication.HEDGE;
import static dev.tailcut.bench.RealApplication.TAILCUT;

import java.util.List;

/** Draws each application's p99 behind tailcut and the fixed hedge, as a share of the best plain peer's. */
final class RealPicture {
    private static final String TITLE = "p99 latency, as a share of the best of HAProxy, nginx and Traefik";
    private static final String OWN_COLOUR = "#0072b2";
    private static final String HEDGE_COLOUR = "#e69f00";
    private static final List<String> TICKS = List.of("0.02", "0.05", "0.1", "0.2", "0.5", "1", "2", "5");
    private static final int MARGIN = 16;
    private static final int LEFT = 150;
    private static final int AXIS = 520;
    private static final int WIDTH = LEFT + AXIS + 150;
    private static final int TOP = 68;
    private static final int ROW = 28;

    private final StringBuilder svg = new StringBuilder();
    private int top = TOP;

    private RealPicture() {}

    static String svgOf(List<RealApplication> applications) {
        var picture = new RealPicture();
        picture.drawLegend();
        picture.drawGroup(
                "With noise",
                applications.stream().filter(RealApplication::isNoisy).toList());
        picture.drawGroup(
                "Quiet",
                applications.stream()
                        .filter(application -> !application.isNoisy())
                        .toList());
        picture.drawAxis();
        return """
                <svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%d' viewBox='0 0 %1$d %2$d'
                     font-family='sans-serif' font-size='13' fill='#1f2937'>
                <title>%s</title><rect width='100%%' height='100%%' fill='white'/>
                %s</svg>
                """.formatted(WIDTH, picture.top + 52, TITLE, picture.svg);
    }

    private void drawLegend() {
        text(MARGIN, 28, "font-size='16' font-weight='bold'", TITLE);
        dot(MARGIN + 5, 50, 4.5, OWN_COLOUR);
        text(MARGIN + 16, 54, "", "tailcut, from a cold start");
        dot(MARGIN + 205, 50, 3, HEDGE_COLOUR);
        text(MARGIN + 216, 54, "", "A fixed hedge at p95");
        text(MARGIN + 390, 54, "", "Lines are 95% intervals");
    }

    private void drawGroup(String heading, List<RealApplication> group) {
        if (group.isEmpty()) {
            return;
        }
        add("<rect x='8' y='%d' width='%d' height='%d' fill='#f3f4f6'/>".formatted(top, WIDTH - MARGIN, ROW));
        text(MARGIN, top + 19, "font-weight='bold'", heading);
        text(WIDTH - MARGIN, top + 19, "text-anchor='end'", "tailcut / best, ms");
        top += ROW;
        for (String tick : TICKS) {
            String colour = tick.equals("1") ? "#1f2937" : "#e5e7eb";
            add("<path stroke='%s' d='M%.1f %dv%d'/>"
                    .formatted(colour, x(Double.parseDouble(tick)), top, ROW * group.size()));
        }
        for (RealApplication application : group) {
            text(MARGIN, top + 18, "", application.title());
            text(WIDTH - MARGIN, top + 18, "text-anchor='end'", RealReport.pair(application, ALL, Latencies::p99));
            drawEstimate(application.ratio(HEDGE, ALL, Latencies::p99), top + 20, 3, HEDGE_COLOUR);
            drawEstimate(application.ratio(TAILCUT, ALL, Latencies::p99), top + 12, 4.5, OWN_COLOUR);
            top += ROW;
        }
    }

    private void drawEstimate(Estimate share, int y, double radius, String colour) {
        if (Double.isFinite(share.low())) {
            add("<path stroke='%s' stroke-width='%.1f' d='M%.1f %dH%.1f'/>"
                    .formatted(colour, radius / 2, x(share.low()), y, x(share.high())));
        }
        if (Double.isFinite(share.value())) {
            dot(x(share.value()), y, radius, colour);
        }
    }

    private void drawAxis() {
        TICKS.forEach(tick -> text(x(Double.parseDouble(tick)), top + 18, "text-anchor='middle'", tick));
        text(x(1) - 12, top + 38, "text-anchor='end'", "← faster");
        text(x(1) + 12, top + 38, "", "slower →");
    }

    /** Places a share on the logarithmic axis, or at its end if it lies beyond. */
    private static double x(double share) {
        double low = Double.parseDouble(TICKS.get(0));
        double high = Double.parseDouble(TICKS.get(TICKS.size() - 1));
        return LEFT + AXIS * Math.log(Math.max(low, Math.min(high, share)) / low) / Math.log(high / low);
    }

    private void dot(double x, int y, double radius, String colour) {
        add("<circle cx='%.1f' cy='%d' r='%.1f' fill='%s'/>".formatted(x, y, radius, colour));
    }

    private void text(double x, int y, String attributes, String words) {
        add("<text x='%.1f' y='%d' %s>%s</text>".formatted(x, y, attributes, words));
    }

    private void add(String line) {
        svg.append(line).append('\n');
    }
}
