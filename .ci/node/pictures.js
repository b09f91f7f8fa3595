// Takes the live page at a URL, light and dark, down to its kinds of request: node pictures.js URL DIRECTORY
import { launch, open, WIDE } from "./browser.js";

const [url = "", directory] = process.argv.slice(2);
const browser = await launch(1.5);
const { page } = await open(browser, url);
for (const colorScheme of /** @type {const} */ (["light", "dark"])) {
  await page.emulateMedia({ colorScheme });
  await page.reload();
  await page.locator("#kinds").waitFor();
  await page.waitForRequest(/live\.json/);
  const kinds = await page.locator("#kinds").boundingBox();
  const clip = { x: 0, y: 0, width: WIDE, height: (kinds?.y ?? 0) + (kinds?.height ?? 0) + 12 };
  await page.screenshot({ path: `${directory}/live-${colorScheme}.png`, fullPage: true, clip });
}
await browser.close();
