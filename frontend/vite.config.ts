import react from "@vitejs/plugin-react";
import { defineConfig } from "vite";

export default defineConfig({
  plugins: [react()],
  build: {
    outDir: "../backend/eegret_server/static",
    emptyOutDir: true,
    // The bundled libraries ask that their notices go with every copy.
    license: { fileName: "licenses.txt" },
    // Plotly is one file of 1.5 MB, which only the review screen loads.
    chunkSizeWarningLimit: 1600,
  },
  server: { proxy: { "/api": "http://127.0.0.1:8000" } },
});
